"""Start a sweep, or carry one on."""

import time as clock
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.sweeps import SweepSummary
from eegsweep.api._sweeping.arguments import (
    check_seed,
    check_seeds,
    check_trials,
    grid_size,
    parse_time,
)
from eegsweep.api._sweeping.budget import default_trials
from eegsweep.api._sweeping.by_hand import new_settings
from eegsweep.api._sweeping.drive import drive
from eegsweep.api._sweeping.earlier import Earlier
from eegsweep.api._sweeping.functions import with_named_functions
from eegsweep.api._sweeping.parameters import parameter_warnings
from eegsweep.api._sweeping.staging import label, restage, stage, stored_paths
from eegsweep.api._sweeping.versions import versions
from eegsweep.data import IN_MEMORY, READING, DataSource, open_data, reading_warnings, some_of
from eegsweep.report import Results
from eegsweep.search import (
    Problem,
    Request,
    check,
    find_trainables,
    forecast,
    joined,
    plan_rungs,
    pose_narrowed,
    size_limit,
    workers_found,
)
from eegsweep.search_spaces import (
    load_space,
    parse_overrides,
    shipped_spaces,
    shipped_starts,
)
from eegsweep.store import (
    RUNNING,
    Definition,
    Home,
    PathLike,
    Status,
    Sweep,
    named_tracking_uri,
    undertrained,
)
from eegsweep.tracking import experiment_name, require_writable
from eegsweep.trainables import refuse_while_importing


def run(
    space: PathLike | Mapping[str, Any] | Callable[..., Any],
    data: DataSource,
    *,
    task: str | None = None,
    sfreq: float | None = None,
    name: str | None = None,
    trials: int | None = None,
    time: str | float | None = None,
    seed: int = 0,
    seeds: int | None = None,
    overrides: Mapping[str, Any] | Sequence[str] = (),
    start_from: str | None = None,
    address: str | None = None,
    cpus_per_trial: float = 1,
    gpus_per_trial: float | None = None,
    max_workers: int | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    mlflow_experiment: str | None = None,
    quiet: bool = False,
) -> SweepSummary:
    """Search a space, then refit the best trial and score it once on the test split.

    Args:
        space: A shipped space's name, a YAML file, or the same content as a mapping. A function of
            your own can stand as its `trainable`, or in place of the whole space.
        data: A path, `"simulated"`, `(signals, labels)` arrays, or MNE objects. A list of paths
            gives several sources, each named after its folder.
        task: For labelled segments, classes between commas, joined by `+`; by default all. For
            annotated recordings, `detection` (the default), `prediction` or `stages`.
        sfreq: The rate in Hz, for files that do not state it.
        name: By default, the space's name and a number.
        trials: The most trials to run. With neither this nor `time`, the space's own budget.
        time: The longest that the sweep may take: seconds, or text such as `"10m"`.
        seed: Seeds the sampler and the models. The split has its own, `split.seed`.
        seeds: Score each setting with so many seeds, from `seed` on, as one trial. By default it
            has one, and only the leaders of a random method are repeated.
        overrides: Values by dotted path, as `--set` gives them: `{"split.by": "record"}`.
        start_from: An earlier sweep of this home, whose best settings are tried first.
        address: The HOST:PORT of a Ray cluster's head. By default, this machine alone.
        cpus_per_trial: The cores that a trial gets.
        gpus_per_trial: By default, networks share the GPUs, and use free CPUs too.
        max_workers: The most trials at once to ask a cluster's autoscaler for. By default 16.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        mlflow_experiment: The experiment for its runs. By default `MLFLOW_EXPERIMENT_NAME`, or else
            `eegsweep`.
        quiet: Print no progress.

    Returns:
        The sweep's summary, as from `show`.

    Raises:
        InputError: The space, the data or another argument cannot be used, or the name is taken.
        SweepError: The trials or the refit failed, or the home cannot be written. Finished trials
            are kept for `resume`.

    Examples:
        >>> import eegsweep
        >>> sweep = eegsweep.run("baseline", "simulated", name="first", trials=2, quiet=True)
        >>> sweep["state"], sweep["metric"]
        ('finished', 'balanced_accuracy')
        >>> test = sweep["test"]
        >>> test["scores"]["balanced_accuracy"] > 0.6
        True
    """
    began, reporter, place = clock.monotonic(), Reporter(quiet), Home.find(home)
    trials, seconds, seed = check_trials(trials), parse_time(time), check_seed(seed)
    refuse_while_importing()
    named, functions = with_named_functions(space)
    searched = load_space(named, overrides)
    if seeds is not None:
        searched = searched.model_copy(update={"seeds": check_seeds(seeds)})
    beside = Path() if isinstance(named, Mapping) else Path(named).expanduser().parent
    trainables, changes = find_trainables(searched, functions, beside), parse_overrides(overrides)
    place.require_writable()
    earlier = Earlier(place.open(start_from)) if start_from else None
    if name is not None:
        place.require_free(name)
    with joined(address):
        may_grow = address not in (None, "local") and max_workers != 0
        unused = Request(cpus_per_trial, gpus_per_trial).check(trainables.values(), may_grow)
        size_limit()
        dataset, paths = open_data(data, sfreq, task), stored_paths(data)
        uri = named_tracking_uri(tracking_uri)
        uri = None if uri == place.tracking_uri(None) else uri  # it then moves with the home
        experiment = experiment_name(mlflow_experiment, uri)
        if uri:
            require_writable(uri, place, experiment)
        doubts = reading_warnings(dataset)
        for warning in doubts:  # before the signals are copied, which can take long
            reporter.warn(warning)
        labelled = label(dataset, task, searched)
        corpus = stage(labelled, place, reporter)
        notices = [*unused, *labelled.notices, *parameter_warnings(searched, trainables)]
        is_shipped = isinstance(space, str) and space in shipped_spaces()
        if is_shipped or searched.families:
            set_by_user = {c.key[1] for c in changes if c.key[0] == "params" and c.key[1:]}
            problem, left_out = pose_narrowed(searched, trainables, corpus, seed, set_by_user)
            notices += left_out
        else:
            problem = Problem.pose(searched, trainables, corpus, seed)
        notices += [*problem.split.notices, *check(problem)]
        if trials is None and seconds is None:
            grows = space == "auto" and ("trials",) not in (change.key for change in changes)
            workers = workers_found(cpus_per_trial) if grows else 1
            if (trials := default_trials(searched, workers)) != default_trials(searched):
                reporter.say(f"With {workers} workers, each search runs {trials} trials.")
        cells = grid_size(problem.space, is_limited=bool(trials or seconds))
        rungs = plan_rungs(problem, trials)
        problem = replace(problem, rungs=rungs, starts=shipped_starts(problem.space))
        costs = forecast(
            problem, place.signals, place.cache if address in (None, "local") else None
        )
        seen, stored = list[str](), {}
        if earlier:
            problem = replace(problem, starts=[*earlier.starts(problem.space), *problem.starts])
            stored["chosen_on"] = earlier.chosen_on()
            if seen := earlier.seen_of_test(problem, next(iter(paths), IN_MEMORY)):
                notices.append(
                    f"The test is not clean: sweep '{start_from}' chose its settings on data that "
                    f"this sweep tests on ({some_of(seen)}). The test score may be too high."
                )
        definition = Definition(
            id=uuid.uuid4().hex,
            created=clock.time(),
            space=problem.space.to_dict(),
            seed=seed,
            source=", ".join(paths.values()) or IN_MEMORY,
            sources=paths,
            sfreq=sfreq,
            task=task,
            data={"layout": dataset.layout, **corpus.describe()},
            split=problem.split.describe(),
            notices=[*doubts, *notices],
            reading=READING,
            tracking_uri=uri,
            experiment=experiment,
            started_from=start_from,
            test_is_seen=bool(seen),
            versions=versions(),
            space_source=None if isinstance(named, Mapping) else str(named),
            overrides={".".join(change.key): change.value for change in changes},
        )
        status = Status(RUNNING, trials, seconds, cpus_per_trial, gpus_per_trial, address=address)
        if max_workers is not None:
            status.max_workers = max_workers
        stem = "sweep" if isinstance(named, Mapping) else Path(named).stem
        with place.create(name, stem, definition, problem.to_dict() | stored, status) as sweep:
            reporter.say(f"Sweep {sweep.name}: {problem.describe()} {cells or ''}".strip())
            if dataset.patient_rule and any(entry.patient for entry in corpus.entries):
                reporter.say(f"The patients are taken from {dataset.patient_rule}.")
            if costs:
                reporter.say(costs)
            for notice in notices:
                reporter.warn(notice)
            drive(place, sweep, problem, status, reporter, began)
    return _conclude(place, sweep, reporter)


def resume(
    name: str,
    *,
    trials: int | None = None,
    time: str | float | None = None,
    tries: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] = (),
    address: str | None = None,
    cpus_per_trial: float | None = None,
    gpus_per_trial: float | None = None,
    max_workers: int | None = None,
    home: PathLike | None = None,
    quiet: bool = False,
) -> SweepSummary:
    """Carry a sweep on from its finished trials, and bring MLflow up to date.

    Either of `trials` and `time` replaces the sweep's whole budget. With neither, it keeps its own.

    Args:
        name: The sweep.
        trials: The new total of trials.
        time: The new total time: seconds, or text such as `"10m"`.
        tries: Settings to add by hand, each as `{"heads": 6}` or `"heads=6,l1=0.125"`. A parameter
            that is left out is as in the best trial. They run first, in full, whatever the budget.
        address: Another cluster's HOST:PORT, or `"local"`. By default, where it ran before.
        cpus_per_trial: The cores that a trial gets. By default, as before.
        gpus_per_trial: The GPUs that a trial gets. By default, as before.
        max_workers: The most trials at once to ask a cluster's autoscaler for. By default,
            as before.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        quiet: Print no progress.

    Returns:
        The sweep's summary, as from `show`.

    Raises:
        InputError: The sweep is unknown or still running, its data has changed, it already has
            more than `trials` trials, or its space does not hold one of `tries`.
        SweepError: The trials or the refit failed, or the home cannot be written.

    Examples:
        >>> import eegsweep
        >>> sweep = eegsweep.resume("first", trials=3, quiet=True)
        >>> sum(sweep["trials"].values())
        3
    """
    began, reporter, place = clock.monotonic(), Reporter(quiet), Home.find(home)
    trials, seconds = check_trials(trials), parse_time(time)
    sweep = place.open(name)
    if tries and sweep.definition.ablation:
        raise InputError(f"Sweep '{name}' is an ablation, so its grid is fixed. Run another.")
    with sweep.claim():
        status = sweep.status()
        if trials is not None and trials < (finished := len(sweep.trials())):
            raise InputError(
                f"Sweep '{name}' already has {finished} trials, and --trials is the new total. "
                f"Give {finished} or more."
            )
        if trials is not None or seconds is not None:
            status.trials, status.seconds = trials, seconds
            sweep.forget_stop()
        status.tries += new_settings(tries, sweep, status, reporter)
        if cpus_per_trial is not None:
            status.cpus_per_trial = cpus_per_trial
        if gpus_per_trial is not None:
            status.gpus_per_trial = gpus_per_trial
        if max_workers is not None:
            status.max_workers = max_workers
        status.address = address or status.address
        # A finished sweep may only need MLflow brought up to date, long after its cluster is gone.
        is_done = (winner := sweep.winner()) and winner.budget == status.budget
        with joined(None if is_done else status.address):
            problem = restage(sweep, place, reporter)
            request = Request(status.cpus_per_trial, status.gpus_per_trial)
            trainables, may_grow = problem.trainables.values(), status.most_workers > 0
            for notice in () if is_done else request.check(trainables, may_grow):
                reporter.warn(notice)
            drive(place, sweep, problem, status, reporter, began)
    return _conclude(place, sweep, reporter)


def _conclude(home: Home, sweep: Sweep, reporter: Reporter) -> SweepSummary:
    if sweep.definition.ablation:
        reporter.say(f"See its cells with: eegsweep table {sweep.name}")
    if winner := sweep.winner():
        for notice in undertrained(sweep.trials(), winner):
            reporter.warn(notice)
    return Results(home, sweep).summary
