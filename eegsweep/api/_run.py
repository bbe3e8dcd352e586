"""Start a sweep, or carry one on."""

import os
import platform
import time as clock
import uuid
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.api._arguments import check_seed, check_trials, parse_time
from eegsweep.api._drive import drive
from eegsweep.data._corpus import Corpus
from eegsweep.data._open import SIMULATED, DataSource, is_in_memory, open_dataset
from eegsweep.data._recording import Dataset
from eegsweep.data._staging import conform_task, require_unchanged, stage_corpus
from eegsweep.data._task import Task, make_task, only_patients
from eegsweep.data._timeline import Rules
from eegsweep.search._cache import size_limit
from eegsweep.search._narrowing import narrow
from eegsweep.search._problem import Problem
from eegsweep.search._ray import plan_resources
from eegsweep.search_spaces._load import load_space, shipped_spaces
from eegsweep.search_spaces._overrides import parse_overrides
from eegsweep.search_spaces._space import Space
from eegsweep.store._home import Home, PathLike, named_tracking_uri
from eegsweep.store._records import RUNNING, Definition, Status
from eegsweep.store._summary import summarise
from eegsweep.tracking._client import require_reachable
from eegsweep.trainables._trainable import Trainable

_DEFAULT_TRIALS = 20
_IN_MEMORY = "memory"
_LIBRARIES = ("eegsweep", "mlflow", "numpy", "optuna", "ray", "scikit-learn", "scipy", "torch")


def run(
    space: PathLike | Mapping[str, Any],
    data: DataSource,
    *,
    task: str | None = None,
    sfreq: float | None = None,
    name: str | None = None,
    trials: int | None = None,
    time: str | float | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | Sequence[str] = (),
    cpus_per_trial: float = 1,
    gpus_per_trial: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    quiet: bool = False,
) -> dict[str, Any]:
    """Search a space, then refit the best trial and score it once on the test split.

    Args:
        space: A shipped space's name, a YAML file, or the same content as a mapping.
        data: A path, `"simulated"`, `(signals, labels)` arrays, or MNE objects.
        task: For labelled segments, classes between commas, joined by `+`; by default all.
            For annotated recordings, `detection` (the default), `prediction` or `stages`.
        sfreq: The rate in Hz, for files that do not state it.
        name: By default, the space's name and a number.
        trials: The most trials to run. With neither this nor `time`, the space's own budget.
        time: The longest that the sweep may take: seconds, or text such as `"10m"`.
        seed: Seeds the sampler and the models. The split has its own, `split.seed`.
        overrides: Values by dotted path, as `--set` gives them: `{"split.by": "record"}`.
        cpus_per_trial: The cores that a trial gets.
        gpus_per_trial: By default, one for a network if there are any.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        quiet: Print no progress.

    Returns:
        The sweep's summary, as from `show`.
    """
    began, reporter, place = clock.monotonic(), Reporter(quiet), Home.find(home)
    trials, seconds, seed = check_trials(trials), parse_time(time), check_seed(seed)
    searched = load_space(space, overrides)
    trainable = Trainable.find(searched.trainable)
    if name is not None:
        place.require_free(name)
    resources = plan_resources(cpus_per_trial, gpus_per_trial, trainable.uses_gpu)
    size_limit()
    dataset = open_dataset(data, sfreq)
    if uri := named_tracking_uri(tracking_uri):
        require_reachable(uri)
    labelled = _label(dataset, task, searched)
    corpus = _stage(labelled, place, reporter)
    notices = [*dataset.warnings, *labelled.notices]
    if isinstance(space, str) and space in shipped_spaces():
        changes = parse_overrides(overrides)
        kept = [n for n in searched.params if any(c.touches(("params", n)) for c in changes)]
        searched, left_out = narrow(searched, trainable, corpus, kept)
        notices += left_out
    problem = Problem.pose(searched, trainable, corpus, seed)
    notices += [*problem.split.notices, *problem.check()]
    definition = Definition(
        id=uuid.uuid4().hex,
        created=clock.time(),
        space=searched.to_dict(),
        seed=seed,
        source=_source_name(data),
        sfreq=sfreq,
        task=task,
        data={"layout": dataset.layout, **corpus.describe()},
        split=problem.split.describe(),
        notices=notices,
        tracking_uri=uri,
        versions={"python": platform.python_version(), **{n: version(n) for n in _LIBRARIES}},
    )
    if trials is None and seconds is None:
        trials = _own_budget(searched)
    status = Status(RUNNING, trials, seconds, cpus_per_trial, gpus_per_trial)
    stem = "sweep" if isinstance(space, Mapping) else Path(space).stem
    with place.create(name, stem, definition, problem.to_dict(), status) as sweep:
        reporter.say(f"Sweep {sweep.name}: {problem.describe()}")
        for notice in notices:
            reporter.warn(notice)
        drive(place, sweep, problem, status, resources, reporter, began)
    return summarise(place, sweep)


def resume(
    name: str,
    *,
    trials: int | None = None,
    time: str | float | None = None,
    cpus_per_trial: float | None = None,
    gpus_per_trial: float | None = None,
    home: PathLike | None = None,
    quiet: bool = False,
) -> dict[str, Any]:
    """Carry a sweep on from its finished trials, and bring MLflow up to date.

    `trials` and `time` are new totals. Either one replaces the sweep's whole budget.
    """
    began, reporter, place = clock.monotonic(), Reporter(quiet), Home.find(home)
    trials, seconds = check_trials(trials), parse_time(time)
    sweep = place.open(name)
    with sweep.claim():
        definition, status = sweep.definition, sweep.status()
        if trials is not None and trials < (finished := len(sweep.trials())):
            raise InputError(
                f"Sweep '{name}' already has {finished} trials, and --trials is the new total. "
                f"Give {finished} or more."
            )
        if trials is not None or seconds is not None:
            status.trials, status.seconds = trials, seconds
        if cpus_per_trial is not None:
            status.cpus_per_trial = cpus_per_trial
        if gpus_per_trial is not None:
            status.gpus_per_trial = gpus_per_trial
        space = Space.from_dict(definition.space)
        problem = Problem.from_dict(sweep.problem(), space, definition.seed)
        resources = plan_resources(
            status.cpus_per_trial, status.gpus_per_trial, problem.trainable.uses_gpu
        )
        _restage(definition, problem, place, reporter)
        drive(place, sweep, problem, status, resources, reporter, began)
    return summarise(place, sweep)


def _own_budget(space: Space) -> int | None:
    """A grid or the stages end by themselves."""
    return space.trials or (None if space.sampler in ("grid", "stages") else _DEFAULT_TRIALS)


def _source_name(data: Any) -> str:
    if is_in_memory(data):
        return _IN_MEMORY
    return SIMULATED if data == SIMULATED else str(Path(data).expanduser().resolve())


def _label(dataset: Dataset, task: str | None, space: Space) -> Task:
    rules = Rules(**space.labels.model_dump(exclude={"training_hours"}))
    chosen = only_patients(dataset, space.patients) if space.patients else dataset
    return conform_task(make_task(chosen, task, rules), space.channels)


def _stage(task: Task, home: Home, reporter: Reporter) -> Corpus:
    home.make()
    with reporter.bar("Reading") as update:
        return stage_corpus(
            task, home.signals, lambda done, total: update(done, total, f"{done} of {total} files")
        )


def _restage(definition: Definition, problem: Problem, home: Home, reporter: Reporter) -> None:
    source, has_copy = definition.source, problem.corpus.signals_path(home.signals).exists()
    if source == _IN_MEMORY:
        if not has_copy:
            raise InputError(
                f"The sweep's data came from memory, and its copy in {home.signals} is gone. "
                "Run a new sweep on the same data, which also puts the copy back."
            )
    elif source != SIMULATED and not os.path.lexists(source) and has_copy:
        reporter.warn(f"{source} is gone, so the sweep uses the copy in its home.")
    else:
        task = _label(open_dataset(source, definition.sfreq), definition.task, problem.space)
        require_unchanged(problem.corpus, _stage(task, home, reporter))
