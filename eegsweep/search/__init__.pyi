from ._loop.loop import Loop as Loop
from ._loop.model_saving import save_model as save_model
from ._machine.checkup import disk as disk, finding as finding
from ._problem.drop_misfits import pose_narrowed as pose_narrowed
from ._problem.messages import Job as Job, Scored as Scored
from ._problem.preflight import check as check
from ._problem.problem import Problem as Problem, find_trainables as find_trainables
from ._problem.rungs import plan_rungs as plan_rungs
from ._ray.checkups import examine_cluster as examine_cluster
from ._ray.cluster import (
    ask_head as ask_head,
    joined as joined,
    parse_address as parse_address,
    reach as reach,
)
from ._ray.offer import Offer as Offer, workers_found as workers_found
from ._ray.resources import Capacity as Capacity, Request as Request
from ._ray.signal_transfer import DriverHome as DriverHome
from ._ray.startup import (
    NO_REPORTS as NO_REPORTS,
    ONE_GROUP as ONE_GROUP,
    ray_session as ray_session,
    scratch_folder as scratch_folder,
)
from ._ray.tune import run_on_tune as run_on_tune
from ._trial.cache import StepCache as StepCache, size_limit as size_limit
from ._trial.forecast import forecast as forecast
from ._trial.leakage import SPLITS as SPLITS, score_splits as score_splits
from ._trial.worker import Worker as Worker
