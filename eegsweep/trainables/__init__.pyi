from ._braindecode.checkpoint import Checkpoint as Checkpoint
from ._braindecode.trainable import CHECKPOINT as CHECKPOINT
from ._catalog.registry import get_method as get_method, method_names as method_names
from ._catalog.trainable import Trainable as Trainable, validated as validated
from ._classical.classifiers import ExtraTrees as ExtraTrees
from ._fitted.admission import (
    Admitted as Admitted,
    admit as admit,
    event_rule as event_rule,
    faulty_windows as faulty_windows,
    rule_to_tune as rule_to_tune,
    unchecked as unchecked,
    unfamiliar_windows as unfamiliar_windows,
)
from ._fitted.judging import FaultTally as FaultTally, Judged as Judged, judge as judge
from ._fitted.model import Model as Model
from ._fitted.recalibration import Recalibration as Recalibration
from ._fitted.stored import Member as Member, StoredModel as StoredModel
from ._fitted.stream import Stream as Stream
from ._graph.balancing import balanced_weights as balanced_weights, capped_rows as capped_rows
from ._graph.cost import (
    Cost as Cost,
    fastest_ms as fastest_ms,
    step_cost as step_cost,
    total as total,
)
from ._graph.explanation import Sample as Sample
from ._graph.pipeline import (
    CleanedRows as CleanedRows,
    FilteredRows as FilteredRows,
    Pipeline as Pipeline,
    chunks as chunks,
)
from ._graph.step import (
    EDITION as EDITION,
    SIGNAL as SIGNAL,
    FittedStep as FittedStep,
    Method as Method,
    Node as Node,
    Rows as Rows,
    SignalSpec as SignalSpec,
    Step as Step,
    Training as Training,
    identity as identity,
)
from ._nn.network import NetworkStep as NetworkStep
from ._users.function import (
    UserFunction as UserFunction,
    refuse_while_importing as refuse_while_importing,
)
from ._users.sandbox import as_written as as_written
