# Type checkers read this file, and so does `__init__.py`, to know what to import lazily.

from . import features as features
from ._errors import InputError as InputError, SweepError as SweepError
from ._results.ablations import Ablation as Ablation, AblationRow as AblationRow
from ._results.comparisons import (
    ComparedSweep as ComparedSweep,
    Comparison as Comparison,
    PairedDifference as PairedDifference,
    SweepContrast as SweepContrast,
)
from ._results.data import (
    DataDescription as DataDescription,
    DownloadedData as DownloadedData,
    ReadRecording as ReadRecording,
    SimulatedData as SimulatedData,
    UnusedChannel as UnusedChannel,
)
from ._results.diagnosis import Diagnosis as Diagnosis, Finding as Finding
from ._results.evaluations import Evaluation as Evaluation, PromotionCheck as PromotionCheck
from ._results.findings import (
    ParameterImportance as ParameterImportance,
    ReferenceSetting as ReferenceSetting,
)
from ._results.leakage import LeakageScores as LeakageScores, LeakageSummary as LeakageSummary
from ._results.models import (
    Alarm as Alarm,
    AliasMove as AliasMove,
    Calibration as Calibration,
    CalibrationScores as CalibrationScores,
    DemoSummary as DemoSummary,
    DetectedEvent as DetectedEvent,
    EventTotals as EventTotals,
    Promotion as Promotion,
    RecordingPrediction as RecordingPrediction,
    SavedModel as SavedModel,
)
from ._results.papers import (
    ExperimentScore as ExperimentScore,
    ReproducedExperiment as ReproducedExperiment,
    Reproduction as Reproduction,
)
from ._results.scores import (
    EnsembleSummary as EnsembleSummary,
    EventSettings as EventSettings,
    HeldOutScores as HeldOutScores,
    HeldOutSummary as HeldOutSummary,
    MissingChannelsCost as MissingChannelsCost,
    ModelCost as ModelCost,
    OuterFoldSummary as OuterFoldSummary,
    SourceScores as SourceScores,
    TrialSummary as TrialSummary,
    WinnerMember as WinnerMember,
)
from ._results.spaces import (
    SpaceAugment as SpaceAugment,
    SpaceDescription as SpaceDescription,
    SpaceFamily as SpaceFamily,
    SpaceLabels as SpaceLabels,
    SpaceSplit as SpaceSplit,
)
from ._results.sweeps import (
    ExportedTrials as ExportedTrials,
    SplitSummary as SplitSummary,
    SweepData as SweepData,
    SweepOverview as SweepOverview,
    SweepSummary as SweepSummary,
    WrittenReport as WrittenReport,
)
from ._results.tables import Table as Table, TableScore as TableScore
from .api import (
    ablate as ablate,
    calibrate as calibrate,
    compare as compare,
    demo as demo,
    describe_data as describe_data,
    doctor as doctor,
    download as download,
    evaluate as evaluate,
    export as export,
    leakage as leakage,
    list_spaces as list_spaces,
    list_sweeps as list_sweeps,
    load_model as load_model,
    node as node,
    out_of_fold as out_of_fold,
    predict as predict,
    promote as promote,
    reproduce as reproduce,
    resume as resume,
    rollback as rollback,
    run as run,
    save as save,
    serve as serve,
    show as show,
    show_space as show_space,
    simulate as simulate,
    stop as stop,
    table as table,
    trials as trials,
    ui as ui,
    write_report as write_report,
)
from .trainables import (
    ExtraTrees as ExtraTrees,
    FittedStep as FittedStep,
    Method as Method,
    Model as Model,
    Node as Node,
    SignalSpec as SignalSpec,
    Step as Step,
    Stream as Stream,
    Training as Training,
)
