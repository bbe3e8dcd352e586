"""Keep MLflow up to date from a thread, so that no trial waits for it."""

import threading
import time
from collections import deque

from eegsweep.store import Home, Status, Sweep, TrialRecord
from eegsweep.tracking._runs import SweepRuns
from eegsweep.tracking._session import cause_of, mlflow_session, remedy_for

_RETRY_SECONDS = 2
_RETRIES_AT_THE_END = 3
_SECONDS_BETWEEN_SAVES = 1
_RUNS_FOR_EACH_PAUSE = 1000


class RunWriter:
    """A thread that writes a sweep's trials to MLflow as they end.

    It starts from the stored trials, so it also writes what an earlier process could not.
    """

    def __init__(self, home: Home, sweep: Sweep) -> None:
        self._home, self._sweep = home, sweep
        searches = [*enumerate(sweep.outer_folds()), (None, sweep)]
        self._backlog = deque((outer, r) for outer, search in searches for r in search.trials())
        self._news = threading.Event()
        self._final: Status | None = None
        self._error: Exception | None = None
        self.experiment_id: str | None = None  # once the sweep's run is open
        self._thread = threading.Thread(target=self._keep_trying, name="mlflow", daemon=True)
        self._thread.start()

    @property
    def n_unwritten(self) -> int:
        return len(self._backlog)

    def add(self, outer: int | None, record: TrialRecord) -> None:
        self._backlog.append((outer, record))
        self._news.set()

    def finish(self, status: Status, timeout: float | None = None) -> str | None:
        """Write the rest and end the sweep's run. Returns what went wrong, if MLflow is behind."""
        self._final = status
        self._news.set()
        self._thread.join(timeout)
        if self._error:
            return f"{cause_of(self._error)} {remedy_for(self._error) or ''}".strip()
        return "there was no time to write everything" if self._thread.is_alive() else None

    @mlflow_session()
    def _keep_trying(self) -> None:
        retries_left = _RETRIES_AT_THE_END
        while True:
            try:
                self._write()
            except Exception as error:  # whatever ails MLflow must not end the sweep
                self._error = error
                if self._final and (retries_left := retries_left - 1) < 0:
                    return
                time.sleep(_RETRY_SECONDS)
            else:
                self._error = None
                return

    def _write(self) -> None:
        # Looked up anew after a failure: a call can take effect though its answer is lost.
        runs = SweepRuns(self._home, self._sweep)
        runs.open()
        self.experiment_id = runs.experiment_id
        saved, saved_at = 0, 0.0
        while True:
            self._news.clear()
            final = self._final  # read first: no trial is added once it is set
            while self._backlog:
                runs.write_trial(*self._backlog[0])
                self._backlog.popleft()
            if final:
                runs.write_winners()
            # The file is written whole, so a longer one is written less often.
            pause = _SECONDS_BETWEEN_SAVES * max(1, saved / _RUNS_FOR_EACH_PAUSE)
            is_due = final or time.monotonic() - saved_at > pause
            if is_due and len(runs.run_ids) > saved:
                self._sweep.save_run_ids(runs.run_ids)
                saved, saved_at = len(runs.run_ids), time.monotonic()
            if final:
                runs.close(final)
                return
            self._news.wait(_SECONDS_BETWEEN_SAVES)
