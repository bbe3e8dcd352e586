"""Hand a loop's jobs to Ray Tune, and its results back to the loop."""

import logging
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ray import tune

from eegsweep._environment import environment
from eegsweep.search._loop.loop import Loop
from eegsweep.search._ray import internals
from eegsweep.search._ray.actor import Assignment, TrialActor
from eegsweep.search._ray.dispatch import Dispatch, JobSearcher, ResultScheduler, TuneWatch
from eegsweep.search._ray.resources import Capacity
from eegsweep.search._ray.signal_transfer import DriverHome

# The trial records are what a sweep resumes from, so Tune's own logs and snapshots are waste.
_TUNE_SETTINGS = {
    "TUNE_GLOBAL_CHECKPOINT_S": "1000000000",
    "TUNE_DISABLE_SIGINT_HANDLER": "1",  # or Ctrl-C would look like a finished sweep
    "TUNE_RESULT_BUFFER_LENGTH": "1",
    "TUNE_MAX_PENDING_TRIALS_PG": "100000",  # the dispatch keeps to the cluster's size
    "RAY_AIR_NEW_OUTPUT": "0",
}


def run_on_tune(
    loop: Loop, driver_home: DriverHome, capacity: Capacity, on_look: Callable[[], None]
) -> None:
    """`on_look` is called about once a second."""
    assignment = Assignment(loop.problem, driver_home)
    dispatch = Dispatch(loop, capacity, on_look)
    with (
        capacity.claim(),
        environment(_TUNE_SETTINGS),
        _quiet(),
        internals.surviving_any_loss(),
        internals.sparing_starting_actors(unless=dispatch.has_idle_worker),
        internals.no_default_callbacks(),
        tempfile.TemporaryDirectory() as scratch,
    ):
        try:
            tune.run(
                tune.with_parameters(TrialActor, assignment=assignment),
                name="sweep",
                search_alg=JobSearcher(dispatch),
                scheduler=ResultScheduler(dispatch),
                callbacks=[TuneWatch(dispatch)],
                num_samples=-1,
                reuse_actors=True,
                raise_on_failed_trial=False,
                checkpoint_config=tune.CheckpointConfig(checkpoint_at_end=False),
                storage_path=scratch,
                trial_dirname_creator=lambda trial: trial.trial_id,
                verbose=0,
            )
        except tune.TuneError as error:
            # Tune wraps what the loop raises.
            raise (error.__cause__ or error.__context__ or error) from None
        finally:
            with suppress(Exception):  # the cluster may be gone
                dispatch.demand.keep(0)


@contextmanager
def _quiet() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in ("ray", "ray.tune", "ray.train", "ray.air")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"ray\.")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
