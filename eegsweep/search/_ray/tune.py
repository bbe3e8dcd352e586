"""Run a sweep's workers on Ray Tune, each as one of Tune's trials that takes job after job."""

import logging
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ray import tune
from ray.tune.experiment import Trial
from ray.tune.schedulers import FIFOScheduler
from ray.tune.search import Searcher

from eegsweep._environment import environment
from eegsweep.search._loop.loop import Loop
from eegsweep.search._ray import internals
from eegsweep.search._ray.actor import Assignment, TrialActor
from eegsweep.search._ray.dispatch import Dispatch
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
_LONGEST_CAUSE = 8000


def run_on_tune(
    loop: Loop,
    driver_home: DriverHome,
    capacity: Capacity,
    on_look: Callable[[], None],
    warn: Callable[[str], None],
) -> None:
    """Runs a loop's jobs on Ray Tune until it is finished.

    `on_look` is called about once a second.
    """
    assignment = Assignment(loop.problem, driver_home)
    dispatch = Dispatch(loop, capacity, on_look, warn)
    with (
        capacity.claim(),
        environment(_TUNE_SETTINGS),
        _quiet(),
        internals.surviving_any_loss(),
        internals.no_default_callbacks(),
        tempfile.TemporaryDirectory() as scratch,
    ):
        try:
            tune.run(
                tune.with_parameters(TrialActor, assignment=assignment),
                name="sweep",
                search_alg=_WorkerSearcher(dispatch),
                scheduler=_ResultScheduler(dispatch),
                callbacks=[_Tending(dispatch)],
                num_samples=-1,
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


class _WorkerSearcher(Searcher):
    """Tune's searcher, which suggests a worker whenever one should start."""

    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__(metric="training_iteration", mode="max")
        self._dispatch = dispatch

    def suggest(self, trial_id: str) -> Any:
        if self._dispatch.loop.finished:
            return Searcher.FINISHED
        return self._dispatch.next_worker(trial_id)

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        self._dispatch.controller.trials.pop(trial_id, None)

    def save(self, checkpoint_path: str) -> None:
        """Tune asks at the end, but the study keeps itself."""


class _ResultScheduler(FIFOScheduler):
    """Tune's scheduler, which passes each worker's results and losses to the dispatch."""

    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self._dispatch = dispatch

    def on_trial_add(self, tune_controller: Any, trial: Trial) -> None:
        if not hasattr(self._dispatch, "controller"):
            self._dispatch.controller = internals.Controller(tune_controller)
        self._dispatch.controller.trials[trial.trial_id] = trial

    def choose_trial_to_run(self, tune_controller: Any) -> None:
        """Tune starts the pending ones in their order anyway."""

    def on_trial_result(self, tune_controller: Any, trial: Trial, result: dict[str, Any]) -> str:
        results = result["envelope"].take()
        goes_on = self._dispatch.on_results(trial.trial_id, result["node"], results)
        return self.CONTINUE if goes_on else self.NOOP

    def on_trial_error(self, tune_controller: Any, trial: Trial) -> None:
        self._dispatch.on_lost(trial.trial_id, _cause(trial))


class _Tending(tune.Callback):
    """Tune's callback, which lets the dispatch hand out jobs after each event."""

    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch = dispatch

    def on_step_end(self, iteration: int, trials: list[Trial], **_: Any) -> None:
        self._dispatch.tend()


def _cause(trial: Trial) -> str:
    with suppress(OSError, TypeError):
        text = Path(trial.error_file).read_text(errors="replace")
        return re.sub(r"\x1b\[[\d;]*m", "", text.partition("\n")[2]).strip()[:_LONGEST_CAUSE]
    return "The worker ended without a result."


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
