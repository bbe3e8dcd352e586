"""Several data sets as one, each a source that is named after its folder."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep._results.data import DataDescription
from eegsweep.data._core.messages import folded
from eegsweep.data._core.recording import Dataset
from eegsweep.data._formats.manifest import MANIFEST_NAMES
from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import DataSource, is_in_memory, open_dataset
from eegsweep.data._prepare.montage import shared_channels

Paths = Mapping[str, str | os.PathLike[str]]


def source_paths(data: Any) -> Paths:
    """The paths of `data` by their sources' names; none if it is in memory."""
    if not is_in_memory(data):
        data = [data]
    if not isinstance(data, list | tuple) or any(map(is_in_memory, data)):
        return {}
    places = [_place(path) for path in data]
    for place, count in Counter(map(os.path.realpath, places)).items():
        if count > 1:
            raise InputError(f"{place} is given twice. Give each source once.")
    return {_name(place, places): path for place, path in zip(places, data, strict=True)}


def open_data(data: DataSource, sfreq: float | None = None, task: str | None = None) -> Dataset:
    """One data set as it is, or a list of paths as sources."""
    paths = source_paths(data)
    return open_paths(paths, sfreq, task) if paths else open_dataset(data, sfreq)


def open_paths(paths: Paths, sfreq: float | None, task: str | None) -> Dataset:
    if len(paths) > 1:
        return join_sources(open_sources(paths, sfreq), task)
    [path] = paths.values()
    return open_dataset(path, sfreq)


def open_sources(paths: Paths, sfreq: float | None) -> dict[str, Dataset]:
    """`sfreq` is for the sources that need it, so the others may have rates of their own."""
    sources, refusals = {}, []
    for name, path in paths.items():
        try:
            sources[name] = open_dataset(path, sfreq)
        except InputError as error:
            refusals.append(InputError(f"Source {name}: {error}"))
            if sfreq is None:
                raise refusals[-1] from None
            try:
                sources[name] = open_dataset(path)
            except InputError:
                raise refusals[-1] from None
    if len(refusals) == len(paths):
        raise refusals[0]
    return sources


def join_sources(sources: Mapping[str, Dataset], task: str | None = None) -> Dataset:
    """Refuses sources that cannot be trained on together."""
    for name, dataset in sources.items():
        require_labels(name, dataset)
    widest = max(sources, key=lambda name: len(sources[name].classes))
    classes = sources[widest].classes
    for name, dataset in sources.items():
        if classes and not dataset.classes:
            raise InputError(
                f"Source {name} holds annotated recordings, and source {widest} labelled "
                "segments, which are another task. Give sources of one kind."
            )
        if task is None and not {*dataset.classes} <= {*classes}:
            raise InputError(
                f"Source {name} has the classes {', '.join(dataset.classes)}, and source {widest} "
                f"has {', '.join(classes)}. Name the classes alike, or join them with --task."
            )
    return as_one(sources)


def describe_sources(sources: Mapping[str, Dataset]) -> DataDescription:
    """All of them together, and each by itself. What would stop a sweep is a warning."""
    joined, notices, montage = as_one(sources), list[str](), tuple[str, ...]()
    try:
        montage = shared_channels(joined.recordings, "auto", notices)
        join_sources(sources)
    except InputError as error:
        notices.append(str(error))
    whole = describe(joined, montage)
    whole["warnings"] += notices
    whole["sources"] = {name: describe(dataset) for name, dataset in sources.items()}
    return whole


def require_labels(name: str, dataset: Dataset) -> None:
    if not dataset.classes and all(each.seizures is None for each in dataset.recordings):
        raise InputError(
            f"Source {name} has no labels. List its files in a recordings.csv beside them, "
            "with an empty onset and offset where a file holds no seizure."
        )


def as_one(sources: Mapping[str, Dataset]) -> Dataset:
    """Every name gets its source in front, so that equal names in two sources stay apart."""
    has_patients = any(each.patient for own in sources.values() for each in own.recordings)
    recordings, warnings = [], []
    for name, dataset in sources.items():
        warnings += [f"Source {name}: {text}" for text in folded(dataset.warnings)]
        if has_patients and not all(each.patient for each in dataset.recordings):
            warnings.append(
                f"Source {name} does not name all its patients, so each such record counts as "
                "one. If two are of one person, the scores are too high."
            )
        recordings += [
            replace(
                each,
                source=name,
                name=f"{name}/{each.name}",
                record=f"{name}/{each.record}",
                patient=f"{name}/{each.patient or each.record}" if has_patients else None,
            )
            for each in dataset.recordings
        ]
    widest_first = sorted(sources.values(), key=lambda dataset: -len(dataset.classes))
    return Dataset(
        ", ".join(dict.fromkeys(dataset.layout for dataset in sources.values())),
        tuple(recordings),
        tuple(dict.fromkeys(name for own in widest_first for name in own.classes)),
        tuple(dict.fromkeys(name for own in widest_first for name in own.seizure_classes)),
        tuple(dict.fromkeys(pair for own in widest_first for pair in own.class_aliases)),
        tuple(warnings),
        "; ".join(f"{n}: {own.patient_rule}" for n, own in sources.items() if own.patient_rule)
        or None,
    )


def _place(path: str | os.PathLike[str]) -> Path:
    place = Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111 (keeps links)
    return place.parent if place.name.lower() in MANIFEST_NAMES else place


def _name(place: Path, places: Sequence[Path]) -> str:
    """Its own name, with as many of the folders above it as tell it from the others."""

    def name(path: Path, depth: int) -> str:
        own = path.stem if path.suffix.lower() in (".zip", ".csv") else path.name
        return "-".join([*path.parts[1:-1], own][-depth:])

    for depth in range(1, len(place.parts)):
        if [name(other, depth) for other in places].count(name(place, depth)) == 1:
            return name(place, depth)
    return place.name
