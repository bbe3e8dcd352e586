from ._core.channels import canonical as canonical, electrodes as electrodes
from ._core.checks import check_sfreq as check_sfreq
from ._core.messages import folded as folded, some_of as some_of
from ._core.neighbours import stand_ins as stand_ins
from ._core.recording import (
    ArraySignal as ArraySignal,
    Dataset as Dataset,
    Recording as Recording,
    by_source as by_source,
)
from ._core.resampling import RateChange as RateChange
from ._core.spectrum import FRAME_SECONDS as FRAME_SECONDS, sample_frames as sample_frames
from ._download.public_sets import download as download
from ._formats.signal_files import read_signal_file as read_signal_file
from ._inspect.artefacts import FAULTS as FAULTS, Screen as Screen
from ._inspect.describe import describe as describe, reading_warnings as reading_warnings
from ._inspect.familiarity import FRAMES as FRAMES, Familiarity as Familiarity
from ._inspect.provenance import Provenance as Provenance
from ._memory.in_memory import as_recording as as_recording
from ._memory.tables import stacked_tables as stacked_tables
from ._open import (
    IN_MEMORY as IN_MEMORY,
    READING as READING,
    SIMULATED as SIMULATED,
    DataSource as DataSource,
    is_in_memory as is_in_memory,
    open_dataset as open_dataset,
)
from ._prepare.alarm_curve import AlarmCurve as AlarmCurve
from ._prepare.augmenting import (
    Augmentation as Augmentation,
    AugmentedRows as AugmentedRows,
    LackingRows as LackingRows,
)
from ._prepare.conform import (
    conform as conform,
    missing_channels as missing_channels,
    read_checked as read_checked,
    rows_used as rows_used,
)
from ._prepare.copying import signal_digest as signal_digest
from ._prepare.corpus import Corpus as Corpus, CorpusEntry as CorpusEntry
from ._prepare.cutting import scored_windows as scored_windows, training_windows as training_windows
from ._prepare.event_rule import EventRule as EventRule, OnsetFinder as OnsetFinder
from ._prepare.montage import (
    Montage as Montage,
    choose_montage as choose_montage,
    conform_task as conform_task,
)
from ._prepare.staging import (
    corpus_of as corpus_of,
    entry_of as entry_of,
    fault_of_copy as fault_of_copy,
    is_kept as is_kept,
    read_corpus as read_corpus,
    require_unchanged as require_unchanged,
    stage_corpus as stage_corpus,
)
from ._prepare.task import Task as Task, make_task as make_task, only_patients as only_patients
from ._prepare.timeline import Rules as Rules
from ._prepare.weights import source_weights as source_weights
from ._prepare.window_options import WindowOptions as WindowOptions
from ._prepare.windows import (
    WindowRows as WindowRows,
    average_over as average_over,
    cover as cover,
    seconds_of as seconds_of,
    steps_within as steps_within,
    tile as tile,
)
from ._simulate.recordings import write_simulated_recordings as write_simulated_recordings
from ._sources import (
    as_one as as_one,
    describe_sources as describe_sources,
    open_data as open_data,
    open_paths as open_paths,
    open_sources as open_sources,
    require_labels as require_labels,
    source_paths as source_paths,
)
from ._write_list import list_of as list_of, save_list as save_list
