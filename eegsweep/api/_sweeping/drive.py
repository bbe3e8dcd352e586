"""Run a claimed sweep to its end, keeping its status, MLflow and the progress bar in step."""

import time
from contextlib import nullcontext, suppress

from eegsweep._errors import SweepError
from eegsweep._progress import Reporter
from eegsweep.api._sweeping.gauge import Gauge
from eegsweep.search import (
    Capacity,
    DriverHome,
    Loop,
    Problem,
    Request,
    ray_session,
    run_on_tune,
)
from eegsweep.store import (
    FAILED,
    FINISHED,
    INTERRUPTED,
    RUNNING,
    Home,
    Status,
    Sweep,
    without_password,
)
from eegsweep.tracking import RunWriter, view_path

_PATIENCE_AFTER_CTRL_C = 10


def drive(
    home: Home,
    sweep: Sweep,
    problem: Problem,
    status: Status,
    reporter: Reporter,
    began: float,
) -> None:
    spent_before, said = status.elapsed, set[str]()

    def elapsed() -> float:
        return spent_before + time.monotonic() - began

    def on_look() -> None:
        if sweep.is_asked_to_stop:
            loop.stop()
        for notice in [each for each in capacity.census.notices if each not in said]:
            said.add(notice)
            reporter.warn(notice)
        if capacity.is_empty:
            update(0, None, "waiting for a worker to join")
        else:
            done, total, text = gauge.reading()
            update(done, total, text + ", waiting for a GPU to join" * capacity.lacks_gpu)
        if forecast := gauge.forecast():
            reporter.say(forecast)
        status.elapsed = elapsed()
        sweep.save_status(status)

    loop = Loop(sweep, problem, status, elapsed, lambda *ended: writer.add(*ended))
    if sweep.is_asked_to_stop:
        loop.stop()
    gauge = Gauge(loop, status, elapsed)
    has_work = not loop.finished
    status.state, status.error = RUNNING, None
    sweep.save_status(status)
    writer = RunWriter(home, sweep)
    try:
        if has_work:
            if problem.rungs:
                reporter.say(f"Settings are first tried {problem.rungs[0].describe()}.")
            with reporter.bar("Searching") as update, ray_session():
                request = Request(status.cpus_per_trial, status.gpus_per_trial)
                capacity = Capacity(request, status.most_workers)
                said.update(capacity.census.notices)  # as they were before the start
                signals = problem.corpus.signals_path(home.signals)
                with DriverHome.here(home.folder, signals) as driver_home:
                    run_on_tune(loop, driver_home, capacity, on_look, reporter.warn)
        loop.require_winner()
        status.state = FINISHED
        sweep.forget_stop()
    except OSError as error:
        status.state, status.error = FAILED, str(error)
        raise SweepError(
            f"The sweep stopped: {error}. Its finished trials are kept. "
            f"Mend the cause, then run: eegsweep resume {sweep.name}"
        ) from error
    except Exception as error:
        status.state, status.error = FAILED, str(error)
        raise
    except BaseException:
        status.state = INTERRUPTED
        reporter.say(f"Interrupted. Carry on with: eegsweep resume {sweep.name}")
        raise
    finally:
        status.elapsed = elapsed() if has_work else spent_before
        _close(sweep, status, writer, reporter)
    if writer.experiment_id:
        reporter.say(_where_to_look(home, sweep, writer.experiment_id))


def _where_to_look(home: Home, sweep: Sweep, experiment_id: str) -> str:
    uri = without_password(home.tracking_uri_of(sweep.definition)).rstrip("/")
    if not uri.startswith("http"):
        return f"See its trials in MLflow with: eegsweep ui {sweep.name}"
    return (
        f"Its trials in MLflow: {uri}{view_path(experiment_id, sweep.definition)}\n"
        f"All sweeps: {uri}{view_path(experiment_id)}"
    )


def update_mlflow(home: Home, sweep: Sweep, reporter: Reporter) -> None:
    """For a claimed sweep that is not running."""
    _close(sweep, sweep.status(), RunWriter(home, sweep), reporter)


def _close(sweep: Sweep, status: Status, writer: RunWriter, reporter: Reporter) -> None:
    # MLflow first: a sweep that reads as finished has its runs, even if it is killed just then.
    try:
        behind = writer.finish(
            status, _PATIENCE_AFTER_CTRL_C if status.state == INTERRUPTED else None
        )
    finally:
        # If a full disk ended the sweep, its error is the one to show. It reads as interrupted.
        with suppress(OSError) if status.error else nullcontext():
            sweep.save_status(status)
    if behind:
        reporter.warn(
            f"MLflow is behind ({behind}). No trial is lost: "
            f"`eegsweep resume {sweep.name}` writes the rest."
        )
