"""Hand a schedule's jobs to Ray Tune, and its results back to the schedule."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ray import tune
from ray.tune.experiment import Trial
from ray.tune.schedulers import FIFOScheduler
from ray.tune.search import Searcher

from eegsweep.search._actor import Assignment, TrialActor
from eegsweep.search._jobs import Refitted
from eegsweep.search._ray import Resources, environment
from eegsweep.search._schedule import Schedule

# The trial records are what a sweep resumes from, so Tune's own logs and snapshots are waste.
_TUNE_SETTINGS = {
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",
    "TUNE_GLOBAL_CHECKPOINT_S": "1000000000",
    "TUNE_DISABLE_SIGINT_HANDLER": "1",  # or Ctrl-C would look like a finished sweep
    "TUNE_RESULT_BUFFER_LENGTH": "1",
    "RAY_AIR_NEW_OUTPUT": "0",
}


class _Jobs(Searcher):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(metric="training_iteration", mode="max")
        self._schedule = schedule

    def suggest(self, trial_id: str) -> Any:
        if job := self._schedule.next_job():
            return {"job": job}
        return Searcher.FINISHED if self._schedule.finished else None

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        """The scheduler has passed the result on."""

    def save(self, checkpoint_path: str) -> None:
        """Tune asks at the end, but the study keeps itself."""


class _Results(FIFOScheduler):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__()
        self._schedule = schedule

    def on_trial_result(self, tune_controller: Any, trial: Trial, result: dict[str, Any]) -> str:
        job, contents = trial.config["job"], result["envelope"].take()
        if isinstance(contents, Refitted):
            self._schedule.on_refitted(job, contents)
            return self.STOP
        return self.STOP if self._schedule.on_scored(job, contents) else self.CONTINUE

    def on_trial_error(self, tune_controller: Any, trial: Trial) -> None:
        error = trial.get_error() or "The worker ended without a result."
        self._schedule.on_lost(trial.config["job"], str(error))


def run_schedule(schedule: Schedule, assignment: Assignment, resources: Resources) -> None:
    with environment(_TUNE_SETTINGS), _quiet(), tempfile.TemporaryDirectory() as scratch:
        try:
            tune.run(
                tune.with_parameters(TrialActor, assignment=assignment),
                name="sweep",
                search_alg=_Jobs(schedule),
                scheduler=_Results(schedule),
                num_samples=-1,
                max_concurrent_trials=resources.slots,
                resources_per_trial={"cpu": resources.cpus, "gpu": resources.gpus},
                reuse_actors=True,
                raise_on_failed_trial=False,
                checkpoint_config=tune.CheckpointConfig(checkpoint_at_end=False),
                storage_path=scratch,
                trial_dirname_creator=lambda trial: trial.trial_id,
                verbose=0,
            )
        except tune.TuneError as error:
            # Tune wraps what the schedule raises.
            raise (error.__cause__ or error.__context__ or error) from None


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
