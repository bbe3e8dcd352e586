"""A task says which stretches of which recordings belong to which class."""

from dataclasses import dataclass

from eegsweep._errors import InputError, suggest
from eegsweep.data._recording import Dataset, Recording

Stretch = tuple[float, float, int]  # start and stop in seconds, and the class's number


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    classes: tuple[str, ...]
    positive: int | None  # of two classes, the one that sensitivity is about
    labelled: tuple[tuple[Recording, tuple[Stretch, ...]], ...]


def segment_task(dataset: Dataset, text: str | None) -> Task:
    """Read a task such as `Z,F+S`: classes between commas, joined by plus signs."""
    if text is None:
        members = [[name] for name in dataset.classes]
    else:
        members = [_members(part.strip(), dataset) for part in text.split(",")]
    if len(members) < 2:
        raise InputError(
            f"A task needs two classes or more, between commas, but it has {len(members)}. "
            f"The data holds: {', '.join(dataset.classes) or 'no labels'}."
        )
    numbers: dict[str | None, int] = {}
    for number, names in enumerate(members):
        for name in names:
            if name in numbers:
                raise InputError(f"The task '{text}' names class {name} twice. Name it once.")
            numbers[name] = number
    classes = tuple("+".join(names) for names in members)
    ictal = [n for n, names in enumerate(members) if set(names) & set(dataset.seizure_classes)]
    return Task(
        name=",".join(classes),
        classes=classes,
        positive=(ictal[-1] if ictal else 1) if len(classes) == 2 else None,
        labelled=tuple(
            (recording, ((0.0, recording.seconds, numbers[recording.label]),))
            for recording in dataset.recordings
            if recording.label in numbers
        ),
    )


def _members(part: str, dataset: Dataset) -> list[str]:
    if part in dataset.classes:  # a class may have a plus sign in its own name
        return [part]
    exact = {**dict(dataset.class_aliases), **{name: name for name in dataset.classes}}
    exact = {typed: name for typed, name in exact.items() if name in dataset.classes}
    any_case = {typed.lower(): name for typed, name in exact.items()}
    members = []
    for typed in map(str.strip, part.split("+")):
        name = exact.get(typed) or any_case.get(typed.lower())
        if name is None:
            raise InputError(
                f"The task names class '{typed}', which the data lacks. "
                f"{suggest(typed, dataset.classes)}"
            )
        members.append(name)
    return members
