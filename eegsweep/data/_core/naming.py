"""What the readers of users' own layouts share: naming channels, records and classes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Dataset, Recording

# "Epileptic" is left out: in many sets it means between seizures too.
_SEIZURE_CLASS = re.compile(
    r"(?:\d+[\W_]*)?(?:(?:epileptic|focal|generali[sz]ed|absence|tonic[\W_]?clonic)[\W_]*)?"
    r"(?:seizures?|seiz|sz|ictal)(?:[\W_]*(?:segments?|data|eeg))?(?:/.+)?",
    re.IGNORECASE,
)


def is_seizure_class(name: str) -> bool:
    """True only where the name plainly says so: not `non-seizure`, `preictal` or `1`."""
    return bool(_SEIZURE_CLASS.fullmatch(name))


def numbered_channels(count: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(count))


def natural_order(name: str) -> list[int | str]:
    """A key by which 2 comes before 10."""
    parts = re.split(r"(\d{1,18})", name.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def assemble(layout: str, recordings: Sequence[Recording], warnings: Sequence[str]) -> Dataset:
    """With the classes that the labels give, unique names, and no record in two patients."""
    warnings = list(warnings)
    recordings = _one_spelling(recordings, "patient", warnings)
    recordings = _one_spelling(recordings, "label", warnings)
    labels = sorted({each.label for each in recordings if each.label is not None})
    classes = tuple(sorted(labels, key=natural_order))
    return Dataset(
        layout=layout,
        recordings=tuple(_unique_names(_records_apart(recordings))),
        classes=classes,
        seizure_classes=tuple(filter(is_seizure_class, classes)),
        warnings=tuple(warnings),
    )


def _one_spelling(
    recordings: Sequence[Recording], field: str, warnings: list[str]
) -> list[Recording]:
    """`P1` and `p1` as two patients would put one person on both sides of a split."""
    first: dict[str, str] = {}
    names = dict.fromkeys(getattr(each, field) for each in recordings if getattr(each, field))
    usual = {name: first.setdefault(name.casefold(), name) for name in names}
    others = {name: same for name, same in usual.items() if name != same}
    if others:
        pairs = some_of([f"{same} = {name}" for name, same in others.items()])
        warnings.append(f"Taken as one {field}, as they differ only in letter case: {pairs}.")
    return [
        replace(each, **{field: others[name]}) if (name := getattr(each, field)) in others else each  # type: ignore[arg-type]
        for each in recordings
    ]


def _records_apart(recordings: list[Recording]) -> list[Recording]:
    patients = defaultdict(set)
    for each in recordings:
        patients[each.record].add(each.patient)
    if all(len(owners) == 1 for owners in patients.values()):
        return recordings
    return [
        replace(each, record=f"{each.patient}/{each.record}")
        if len(patients[each.record]) > 1
        else each
        for each in recordings
    ]


def _unique_names(recordings: Sequence[Recording]) -> list[Recording]:
    """Names lack their suffix, so a.txt and a.npy meet."""
    seen: Counter[str] = Counter()
    named = []
    for each in recordings:
        seen[each.name] += 1
        count = seen[each.name]
        named.append(replace(each, name=f"{each.name} ({count})") if count > 1 else each)
    return named
