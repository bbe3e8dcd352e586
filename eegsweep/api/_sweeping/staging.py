"""Bring a sweep's data into its home: for a new sweep, and again for a stored one."""

import os
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.data import (
    IN_MEMORY,
    SIMULATED,
    Corpus,
    Dataset,
    Rules,
    Task,
    conform_task,
    is_in_memory,
    make_task,
    only_patients,
    open_dataset,
    require_unchanged,
    stage_corpus,
)
from eegsweep.search import Problem
from eegsweep.search_spaces import Space
from eegsweep.store import Home, Sweep


def source_name(data: Any) -> str:
    if is_in_memory(data):
        return IN_MEMORY
    return SIMULATED if data == SIMULATED else str(Path(data).expanduser().resolve())


def label(dataset: Dataset, task: str | None, space: Space) -> Task:
    rules = Rules(**space.labels.model_dump(exclude={"training_hours"}))
    chosen = only_patients(dataset, space.patients) if space.patients else dataset
    return conform_task(make_task(chosen, task, rules), space.channels)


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
    source, has_copy = definition.source, problem.corpus.signals_path(home.signals).exists()
    if source == IN_MEMORY:
        if not has_copy:
            raise InputError(
                f"The sweep's data came from memory, and its copy in {home.signals} is gone. "
                "Run a new sweep on the same data, which also puts the copy back."
            )
    elif source != SIMULATED and not os.path.lexists(source) and has_copy:
        reporter.warn(f"{source} is gone, so the sweep uses the copy in its home.")
    else:
        task = label(open_dataset(source, definition.sfreq), definition.task, problem.space)
        require_unchanged(problem.corpus, stage(task, home, reporter))
    return problem
