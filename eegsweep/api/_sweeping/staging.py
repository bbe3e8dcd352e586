"""Bring a sweep's data into its home: for a new sweep, and again for a stored one."""

import os
from dataclasses import replace
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.data import (
    IN_MEMORY,
    SIMULATED,
    Corpus,
    Dataset,
    DataSource,
    Montage,
    Rules,
    Task,
    choose_montage,
    conform_task,
    make_task,
    only_patients,
    open_paths,
    require_unchanged,
    source_paths,
    stage_corpus,
)
from eegsweep.search import Problem
from eegsweep.search_spaces import Space
from eegsweep.store import Home, Sweep


def stored_paths(data: DataSource) -> dict[str, str]:
    """Each source's path, in a form that holds from any folder."""
    return {
        name: SIMULATED if path == SIMULATED else str(Path(path).expanduser().resolve())
        for name, path in source_paths(data).items()
    }


def label(dataset: Dataset, task: str | None, space: Space, montage: Montage | None = None) -> Task:
    """A stored sweep gives the montage that it began with."""
    chosen = only_patients(dataset, space.patients) if space.patients else dataset
    labelled = make_task(chosen, task, Rules(**space.labels.model_dump(exclude={"training_hours"})))
    if montage is None:
        montage, notices = choose_montage(labelled, space.channels, space.rate)
        labelled = replace(labelled, notices=(*labelled.notices, *notices))
    return conform_task(labelled, montage)


def stage(task: Task, home: Home, reporter: Reporter) -> Corpus:
    home.make()
    with reporter.bar("Reading") as update:
        return stage_corpus(
            task, home.signals, lambda done, total: update(done, total, f"{done} of {total} files")
        )


def restage(sweep: Sweep, home: Home, reporter: Reporter) -> Problem:
    """A stored sweep's problem, with its signals in place. Refuses data that has changed."""
    definition = sweep.definition
    problem = Problem.from_dict(sweep.problem(), Space.from_dict(definition.space), definition.seed)
    corpus, paths = problem.corpus, definition.sources or {"": definition.source}
    has_copy = corpus.signals_path(home.signals).exists()
    gone = [path for path in paths.values() if path != SIMULATED and not os.path.lexists(path)]
    if definition.source == IN_MEMORY:
        if not has_copy:
            raise InputError(
                f"The sweep's data came from memory, and its copy in {home.signals} is gone. "
                "Run a new sweep on the same data, which also puts the copy back."
            )
    elif gone and has_copy:
        reporter.warn(f"{gone[0]} is gone, so the sweep uses the copy in its home.")
    else:
        montage = Montage(tuple(corpus.channels), corpus.sfreq, corpus.may_lack, corpus.highpass)
        dataset = open_paths(paths, definition.sfreq, definition.task)
        task = label(dataset, definition.task, problem.space, montage)
        require_unchanged(corpus, stage(task, home, reporter))
    return problem
