"""A search's problem and a worker for it in this process, with no Ray and no MLflow."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.race import real_data
from eegsweep._progress import Reporter
from eegsweep.api._sweeping.staging import label, stage
from eegsweep.data import open_data, write_simulated_recordings
from eegsweep.search import Job, Problem, StepCache, Worker, find_trainables, pose_narrowed
from eegsweep.search_spaces import load_space
from eegsweep.store import Home, TrialRecord

FOUR_SETS = ("chbmit-clips", "siena-clips", "resting", "healthy")
SMALL_MONTAGE = {"channels": ("F7-T7", "T7-P7", "F8-T8", "T8-P8"), "sfreq": 128}


def stays(home: Home, hours: int, **options: object) -> Path:
    """Simulated stays of six patients. They are kept, since writing them takes minutes."""
    folder = home.folder / f"stays-{hours}-{len(options)}"
    if not folder.exists():
        write_simulated_recordings(folder, n_patients=6, hours=hours, seizures=3, **options)
    return folder


def pose(
    space: Any,
    sets: Sequence[str | Path],
    home: Home,
    overrides: Mapping[str, Any] | None = None,
    task: str | None = None,
    seed: int = 0,
) -> Problem:
    paths = [each if isinstance(each, Path) else real_data(each) for each in sets]
    searched = load_space(space, overrides or {})
    dataset = open_data(paths if paths[1:] else paths[0], None, task)
    corpus = stage(label(dataset, task, searched), home, Reporter(quiet=True))
    return pose_narrowed(searched, find_trainables(searched), corpus, seed, ())[0]


def worker_for(problem: Problem, home: Home, cache: Path | None = None) -> Worker:
    return Worker(problem, home.signals, StepCache(cache or home.cache, 10**10), "cpu")


def scored(worker: Worker, setting: dict[str, Any], **options: Any) -> TrialRecord:
    *_, last = worker.run_trial(Job(0, setting, **options))
    return last.record
