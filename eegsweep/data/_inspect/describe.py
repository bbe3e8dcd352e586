"""What `eegsweep data` reports: the size of a data set, and what could spoil a result on it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from eegsweep._results.data import DataDescription
from eegsweep.data._core.channels import canonical, choose_channels, recipe
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._inspect.duplicates import find_duplicates
from eegsweep.data._inspect.listing import listed, unused_channels
from eegsweep.data._inspect.probes import flat_channels
from eegsweep.data._inspect.signal_checks import sd_uv, signal_warnings


def describe(dataset: Dataset, montage: Sequence[str] | None = None) -> DataDescription:
    """A summary made of JSON types. `sfreq` is the commonest rate."""
    recordings = dataset.recordings
    marked = [offset - onset for each in recordings for onset, offset in each.seizures or ()]
    ictal = [
        each.seconds
        for each in recordings
        if each.seizures is None and each.label in dataset.seizure_classes
    ]
    layouts = [each.channels for each in recordings]
    if montage is None:
        montage = choose_channels(layouts) if layouts else ()
    rates = Counter(each.sfreq for each in recordings)
    faults, duplicates = _probe(dataset)
    return {
        "layout": dataset.layout,
        "recordings": len(recordings),
        "records": len({each.record for each in recordings}),
        "patients": len({each.patient for each in recordings} - {None}) or None,
        "patient_rule": dataset.patient_rule if any(e.patient for e in recordings) else None,
        "hours": math.fsum(each.seconds for each in recordings) / 3600,
        "seizures": len(marked) + len(ictal),
        "seizure_seconds": math.fsum(marked + ictal),
        "annotated": not dataset.classes and any(e.seizures is not None for e in recordings),
        "classes": _classes(dataset, math.fsum(marked)),
        "channels": list(dict.fromkeys(canonical(name) for labels in layouts for name in labels)),
        "montage": list(montage),
        "left_out": unused_channels(recordings, montage),
        "sfreq": rates.most_common(1)[0][0] if rates else None,
        "duplicates": [list(pair) for pair in duplicates],
        "warnings": [
            *faults,
            *_unlabelled_warnings(recordings),
            *_rate_warnings(rates),
            *_montage_warnings(recordings, montage),
        ],
        "files": [listed(each, sd_uv(each)) for each in recordings],
    }


def reading_warnings(dataset: Dataset) -> list[str]:
    """Those of `describe` that no task or montage changes."""
    return _probe(dataset)[0]


def _probe(dataset: Dataset) -> tuple[list[str], list[tuple[str, str]]]:
    """Warnings, and the pairs of equal signals."""
    recordings = dataset.recordings
    flat = {each: flat_channels(each) for each in recordings}
    blank = [each for each in recordings if len(flat[each]) == len(each.channels)]
    duplicates = find_duplicates(
        each for each in recordings if len(flat[each]) < len(each.channels)
    )
    warnings = [
        *folded(dataset.warnings),
        *_duplicate_warnings(recordings, duplicates),
        *_flat_warnings(flat, blank),
        *signal_warnings(recordings),
    ]
    return warnings, duplicates


def _classes(dataset: Dataset, seizure_seconds: float) -> dict[str, int]:
    """Counted as scores are: one for each labelled segment, or for each annotated second."""
    annotated = [each.seconds for each in dataset.recordings if each.seizures is not None]
    if annotated and not dataset.classes:
        seizure = round(seizure_seconds)
        return {"background": round(math.fsum(annotated)) - seizure, "seizure": seizure}
    labels = Counter(each.label for each in dataset.recordings)
    return {label: labels[label] for label in dataset.classes}


def _unlabelled_warnings(recordings: Sequence[Recording]) -> Iterator[str]:
    names = [each.name for each in recordings if each.label is None and each.seizures is None]
    if names:
        yield (
            f"No labels, so of use for prediction only: {some_of(names)}. "
            "To train on them, list their seizures in a recordings.csv."
        )


def _duplicate_warnings(
    recordings: Sequence[Recording], duplicates: Sequence[tuple[str, str]]
) -> Iterator[str]:
    named = {each.name: each for each in recordings}
    for sentence, differing in (
        ("Identical signals", None),
        ("The same signal is in two classes, so one label is wrong", "label"),
        ("The same signal has two sets of seizures, so one is wrong", "seizures"),
        ("The same signal belongs to two patients", "patient"),
    ):
        pairs = [
            f"{first} = {copy}"
            for first, copy in duplicates
            if not differing or getattr(named[first], differing) != getattr(named[copy], differing)
        ]
        if pairs:
            yield f"{sentence}: {some_of(pairs)}."


def _flat_warnings(flat: dict[Recording, list[str]], blank: list[Recording]) -> Iterator[str]:
    if blank:
        yield f"Every channel is flat, wherever probed, in {some_of([e.name for e in blank])}."
    channels = [
        f"{channel} in {each.name}"
        for each, names in flat.items()
        if len(names) < len(each.channels)
        for channel in names
    ]
    if channels:
        yield f"Flat channels, with one value wherever probed: {some_of(channels)}."


def _rate_warnings(rates: Counter[float]) -> Iterator[str]:
    if len(rates) > 1:
        counts = [f"{count} at {sfreq:g} Hz" for sfreq, count in rates.most_common()]
        yield f"The recordings have mixed sampling rates: {some_of(counts)}."


def _montage_warnings(recordings: Sequence[Recording], montage: Sequence[str]) -> Iterator[str]:
    lacking = [
        f"{each.name} ({some_of(missing, shown=3)})"
        for each in recordings
        if (missing := [name for name in montage if recipe(name, each.channels) is None])
    ]
    if lacking:
        yield f"Recordings that lack channels of the montage: {some_of(lacking)}."
