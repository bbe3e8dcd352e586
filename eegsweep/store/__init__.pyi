from ._home import (
    Home as Home,
    PathLike as PathLike,
    named_tracking_uri as named_tracking_uri,
    without_password as without_password,
)
from ._records import (
    COMPLETE as COMPLETE,
    DEFAULT_EXPERIMENT as DEFAULT_EXPERIMENT,
    FAILED as FAILED,
    FINISHED as FINISHED,
    INTERRUPTED as INTERRUPTED,
    PRUNED as PRUNED,
    RUNNING as RUNNING,
    Definition as Definition,
    Status as Status,
    TrialRecord as TrialRecord,
    Winner as Winner,
    pareto_front as pareto_front,
    ranked as ranked,
)
from ._seeds import with_seed as with_seed
from ._summary import summarise as summarise, with_hours as with_hours
from ._sweep import Sweep as Sweep
from ._undertrained import undertrained as undertrained
