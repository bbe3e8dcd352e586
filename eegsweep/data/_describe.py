"""What `eegsweep data` reports: the size of a data set, and what could spoil a result on it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from eegsweep.data._duplicates import find_duplicates
from eegsweep.data._probes import flat_channels
from eegsweep.data._recording import Dataset, Recording
from eegsweep.data._wording import some_of


def describe(dataset: Dataset) -> dict[str, Any]:
    """A summary made of JSON types. `sfreq` is the commonest rate."""
    recordings = dataset.recordings
    ictal = [each for each in recordings if each.label in dataset.seizure_classes]
    labels = Counter(each.label for each in recordings)
    rates = Counter(each.sfreq for each in recordings)
    duplicates = find_duplicates(recordings)
    return {
        "layout": dataset.layout,
        "recordings": len(recordings),
        "records": len({each.record for each in recordings}),
        "patients": len({each.patient for each in recordings} - {None}) or None,
        "hours": math.fsum(each.seconds for each in recordings) / 3600,
        "seizures": len(ictal),
        "seizure_seconds": math.fsum(each.seconds for each in ictal),
        "classes": {label: labels[label] for label in dataset.classes},
        "channels": list(dict.fromkeys(name for each in recordings for name in each.channels)),
        "sfreq": rates.most_common(1)[0][0] if rates else None,
        "duplicates": [list(pair) for pair in duplicates],
        "warnings": [
            *dataset.warnings,
            *_duplicate_warnings(recordings, duplicates),
            *_flat_warnings(recordings),
            *_rate_warnings(rates),
        ],
    }


def _duplicate_warnings(
    recordings: Sequence[Recording], duplicates: Sequence[tuple[str, str]]
) -> Iterator[str]:
    if duplicates:
        yield f"Identical signals: {some_of([' = '.join(pair) for pair in duplicates])}."
    label = {each.name: each.label for each in recordings}
    at_odds = [f"{first} = {copy}" for first, copy in duplicates if label[first] != label[copy]]
    if at_odds:
        yield f"The same signal is in two classes, so one label is wrong: {some_of(at_odds)}."


def _flat_warnings(recordings: Sequence[Recording]) -> Iterator[str]:
    flat = [f"{channel} in {each.name}" for each in recordings for channel in flat_channels(each)]
    if flat:
        yield f"Flat channels, with one value throughout: {some_of(flat)}."


def _rate_warnings(rates: Counter[float]) -> Iterator[str]:
    if len(rates) > 1:
        counts = [f"{count} at {sfreq:g} Hz" for sfreq, count in rates.most_common()]
        yield f"The recordings have mixed sampling rates: {some_of(counts)}."
