"""Run a claimed sweep to its end, keeping its status, MLflow and the progress bar in step."""

import time
from contextlib import nullcontext, suppress
from datetime import timedelta

from eegsweep._errors import SweepError
from eegsweep._progress import Reporter, Update
from eegsweep.search import (
    Capacity,
    DriverHome,
    Problem,
    Request,
    Schedule,
    ray_session,
    run_schedule,
)
from eegsweep.store import (
    FAILED,
    FINISHED,
    INTERRUPTED,
    RUNNING,
    Home,
    Status,
    Sweep,
    TrialRecord,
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
        for notice in [each for each in capacity.census.notices if each not in said]:
            said.add(notice)
            reporter.warn(notice)
        if capacity.is_empty:
            update(0, None, "waiting for a worker to join")
        else:
            _show_progress(update, schedule, status, elapsed(), problem.space.metric)
        status.elapsed = elapsed()
        sweep.save_status(status)

    def on_trial(outer: int | None, record: TrialRecord) -> None:
        writer.add(outer, record)
        if record.rungs and (outlook := record.rungs[0]["outlook"]) and "outlook" not in said:
            said.add("outlook")
            reporter.say(
                f"Settings are first tried on {problem.rungs[0].size:.1%} of the data. In full, a "
                f"trial like this first one takes about {outlook['seconds'][-1]:.0f} s and "
                f"{outlook['cache_bytes'] / 1e9:.2f} GB of cache."
            )

    schedule = Schedule(sweep, problem, status, elapsed, on_trial)
    has_work = not schedule.finished
    status.state, status.error = RUNNING, None
    sweep.save_status(status)
    writer = RunWriter(home, sweep)
    try:
        if has_work:
            with reporter.bar("Searching") as update, ray_session():
                request = Request(status.cpus_per_trial, status.gpus_per_trial)
                most = 0 if status.address in (None, "local") else status.max_workers
                capacity = Capacity(request, bool(problem.space.families), most)
                said.update(capacity.census.notices)  # as they were before the start
                driver_home = DriverHome.here(
                    home.folder, problem.corpus.signals_path(home.signals)
                )
                run_schedule(schedule, driver_home, capacity, on_look)
        schedule.require_winner()
        status.state = FINISHED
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


def _show_progress(
    update: Update, schedule: Schedule, status: Status, elapsed: float, metric: str
) -> None:
    search, n_searches = schedule.current, len(schedule.searches)
    done = search.n_finished
    text = f"{done} of {status.trials} trials" if status.trials else f"{done} trials"
    if n_searches > 1:
        stage = "all the data" if search.outer is None else f"outer fold {search.outer + 1}"
        text = f"{stage}: {text}"
    if best := search.best:
        text += f", best validation {metric} {best.score:.4f}"
    elif lowest := search.ladder.best_on_lowest():
        text += f", best {metric} on the lowest rung {lowest.score:.4f}"
    if status.seconds:
        text += f", {timedelta(seconds=round(max(0, status.seconds - elapsed)))} left"
    in_all = sum(each.n_finished for each in schedule.searches)
    shares = [in_all / n_searches / status.trials] if status.trials else []
    shares += [elapsed / status.seconds] if status.seconds else []
    update(max(shares, default=0), 1 if shares else None, text)
