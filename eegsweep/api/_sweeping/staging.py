"""Bring a sweep's data into its home: for a new sweep, and again for a stored one."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.data import (
    IN_MEMORY,
    READING,
    SIMULATED,
    Corpus,
    Dataset,
    DataSource,
    Montage,
    Rules,
    Task,
    choose_montage,
    conform_task,
    fault_of_copy,
    is_kept,
    make_task,
    only_patients,
    open_paths,
    read_corpus,
    require_unchanged,
    source_paths,
    stage_corpus,
)
from eegsweep.search import Problem
from eegsweep.search_spaces import Space
from eegsweep.store import Definition, Home, Sweep


def stored_paths(data: DataSource) -> dict[str, str]:
    """Each source's path, in a form that holds from any folder."""
    return {
        name: SIMULATED if path == SIMULATED else str(Path(path).expanduser().resolve())
        for name, path in source_paths(data).items()
    }


def label(dataset: Dataset, task: str | None, space: Space, montage: Montage | None = None) -> Task:
    """A stored sweep gives the montage that it began with."""
    chosen = only_patients(dataset, space.patients) if space.patients else dataset
    rules = Rules(**space.labels.model_dump(exclude={"training_hours"}))
    labelled = make_task(chosen, task, rules, positive=space.positive)
    if montage is None:
        montage, notices = choose_montage(labelled, space.channels, space.rate)
        labelled = replace(labelled, notices=(*labelled.notices, *notices))
    return conform_task(labelled, montage)


def stage(task: Task, home: Home, reporter: Reporter) -> Corpus:
    home.make()
    with _reading(reporter) as progress:
        return stage_corpus(task, home.signals, progress)


@contextmanager
def _reading(reporter: Reporter) -> Iterator[Callable[[int, int], None]]:
    with reporter.bar("Reading") as update:
        yield lambda done, total: update(done, total, f"{done} of {total} files")


def restage(sweep: Sweep, home: Home, reporter: Reporter) -> Problem:
    """A stored sweep's problem, with its signals in place. Refuses data that has changed."""
    definition = sweep.definition
    problem = Problem.from_dict(sweep.problem(), Space.from_dict(definition.space), definition.seed)
    corpus, paths = problem.corpus, definition.sources or {"": definition.source}
    gone = [path for path in paths.values() if path != SIMULATED and not os.path.lexists(path)]
    copy = corpus.signals_path(home.signals)
    if definition.source == IN_MEMORY:
        if fault := fault_of_copy(corpus, home.signals):
            raise InputError(
                f"The sweep's data came from memory, and its copy, {copy}, is {fault}. "
                "Run a new sweep on the same data, which also puts the copy back."
            )
    elif gone:
        if fault := fault_of_copy(corpus, home.signals):
            raise InputError(
                f"{gone[0]} does not exist, and the sweep's own copy, {copy}, is {fault}. "
                "Put the data back where it was, and the copy is made again."
            )
        reporter.warn(f"{gone[0]} is gone, so the sweep uses the copy in its home.")
    else:
        try:
            _read_again(definition, problem, home, reporter)
        except InputError as error:
            if definition.reading == READING:
                raise
            reporter.warn(_keep_first_reading(sweep, corpus, home, error))
    return problem


def _read_again(definition: Definition, problem: Problem, home: Home, reporter: Reporter) -> None:
    corpus, paths = problem.corpus, definition.sources or {"": definition.source}
    montage = Montage(tuple(corpus.channels), corpus.sfreq, corpus.may_lack, corpus.highpass)
    montage = replace(montage, is_levelled=problem.edition > 2)
    dataset = open_paths(paths, definition.sfreq, definition.task)
    task = label(dataset, definition.task, problem.space, montage)
    if is_kept(corpus, home.signals):
        with _reading(reporter) as progress:
            require_unchanged(corpus, read_corpus(task, progress))
    else:
        reporter.warn("The home's copy of the signals is gone or damaged, so it is made again.")
        require_unchanged(corpus, stage(task, home, reporter))


def _keep_first_reading(sweep: Sweep, corpus: Corpus, home: Home, difference: InputError) -> str:
    """Its labels and patients are stored with it, so it needs only its signals."""
    cause = str(difference).removeprefix("The data has changed since the sweep began: ")
    found = (
        f"{sweep.definition.source} now reads differently than when sweep '{sweep.name}' began, "
        f"under an earlier release ({cause.partition('. ')[0]})."
    )
    if fault := fault_of_copy(corpus, home.signals):
        raise InputError(
            f"{found} The sweep's own copy, {corpus.signals_path(home.signals)}, is {fault}. "
            "Restore it, or run a new sweep."
        )
    return (
        f"{found} The sweep keeps the reading that it began with. Check the folder with "
        "`eegsweep data`, and run a new sweep if that reading was wrong."
    )
