"""A task says which stretches of which recordings belong to which class."""

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from eegsweep._errors import InputError, suggest
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Dataset, Recording, by_source
from eegsweep.data._prepare.positive import guess_positive
from eegsweep.data._prepare.timeline import CLASSES, Rules, Stretch, label_timeline, on_one_clock

_TOO_SHORT = "Use longer recordings, or shorten labels.gap, labels.horizon or labels.postictal."


@dataclass(frozen=True, eq=False)
class Task:
    """A classification problem: its classes, and the labelled stretches of each recording."""

    name: str
    classes: tuple[str, ...]
    seizure_class: int | None  # the class that is looked for: ictal, or else preictal
    labelled: tuple[tuple[Recording, tuple[Stretch, ...]], ...]
    annotated: bool = False  # scored by the second, and not by the segment
    notices: tuple[str, ...] = ()
    may_lack: int = 0  # these two are set when it is conformed, as in Montage
    highpass: float | None = None
    chosen_positive: int | None = None  # by the user


def only_patients(dataset: Dataset, names: Sequence[str]) -> Dataset:
    """With several sources, a name without its source means that patient of each."""

    def aliases(recording: Recording) -> set[str]:
        name = recording.patient
        return {name, name.removeprefix(f"{recording.source}/")} if name else set()

    known = {name for each in dataset.recordings for name in aliases(each)}
    for name in names:
        if name not in known:
            raise InputError(
                f"The space names patient '{name}', whom the data lacks. "
                f"{suggest(name, sorted(known))}"
            )
    return replace(
        dataset, recordings=tuple(r for r in dataset.recordings if aliases(r) & {*names})
    )


def make_task(
    dataset: Dataset,
    text: str | None,
    rules: Rules | None = None,
    *,
    for_training: bool = True,
    positive: str | None = None,
) -> Task:
    """Data that is only scored need not hold every class."""
    if dataset.classes:
        task = _segment_task(dataset, text, positive)
    elif all(each.seizures is None for each in dataset.recordings):
        raise InputError(
            "The recordings have no labels, so they can be described and predicted but not "
            "trained on. List their seizures in a recordings.csv beside them."
        )
    elif (name := (text or "detection").strip().lower()) in CLASSES:
        task = _annotated_task(dataset, name, rules or Rules(), for_training)
        task = replace(task, chosen_positive=_class_named(positive, [[c] for c in task.classes]))
    else:
        raise InputError(f"'{text}' is no task for annotated recordings. {suggest(name, CLASSES)}")
    used = {recording.source for recording, _ in task.labelled}
    for source in by_source(dataset.recordings):
        if source and source not in used:
            raise InputError(
                f"Source {source} holds nothing of the classes {', '.join(task.classes)}. "
                "Leave it out, or choose another --task."
            )
    return task


def _annotated_task(dataset: Dataset, name: str, rules: Rules, for_training: bool) -> Task:
    by_patient = defaultdict(list)
    for each in dataset.recordings:
        if each.seizures is not None:
            by_patient[each.patient].append(each)
    stretches: dict[Recording, list[Stretch]] = {}
    adrift = []
    for patient, recordings in by_patient.items():
        timelines = [[each] for each in recordings]
        if rules.reach_across_files(name) and len(recordings) > 1:
            if patient is not None and on_one_clock(recordings):
                timelines = [recordings]
            else:
                adrift.append(patient or "unnamed patients")
        for timeline in timelines:
            stretches |= zip(timeline, label_timeline(timeline, name, rules), strict=True)
    classes = CLASSES[name]
    found = {label for labelled in stretches.values() for _, _, label in labelled}
    missing = [label for number, label in enumerate(classes) if number not in found]
    if missing and (for_training or not found):
        remedy = "Check the labels with `eegsweep data`." if name == "detection" else _TOO_SHORT
        raise InputError(f"The recordings hold no {' or '.join(missing)} time for {name}. {remedy}")
    notices = []
    if adrift:
        notices.append(
            f"The files of {some_of(adrift)} have no start times, or overlap in time, so each is "
            "labelled by its own seizures alone. A `start` column in a recordings.csv mends that."
        )
    if unlabelled := [each.name for each in dataset.recordings if each.seizures is None]:
        notices.append(f"Left out, because they have no labels: {some_of(unlabelled)}.")
    return Task(
        name=name,
        classes=classes,
        seizure_class=classes.index("ictal") if "ictal" in classes else 1,
        labelled=tuple((r, tuple(stretches[r])) for r in dataset.recordings if stretches.get(r)),
        annotated=True,
        notices=tuple(notices),
    )


def _segment_task(dataset: Dataset, text: str | None, positive: str | None) -> Task:
    """Read a task such as `Z,F+S`: classes between commas, joined by plus signs."""
    if text in CLASSES and text not in dataset.classes:
        raise InputError(
            f"The {text} task needs annotated recordings, and these are labelled segments. "
            f"Name classes between commas, joined by +, from: {', '.join(dataset.classes)}."
        )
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
    chosen, notices = _class_named(positive, members), []
    sought = ictal[-1] if ictal and chosen not in ictal else chosen
    if chosen is None and len(classes) == 2 and len(ictal) != 1:
        sought, why = (
            (1, "both hold seizures, and it comes second") if ictal else guess_positive(members)
        )
        if why:
            notices.append(
                f"The positive class, which sensitivity is about, is '{classes[sought]}', because "
                f"{why}. To change it: --set {shlex.quote(f'positive={classes[1 - sought]}')}"
            )
    return Task(
        name=",".join(classes),
        classes=classes,
        seizure_class=sought,
        notices=tuple(notices),
        chosen_positive=chosen,
        labelled=tuple(
            (recording, ((0.0, recording.seconds, numbers[recording.label]),))
            for recording in dataset.recordings
            if recording.label in numbers
        ),
    )


def _class_named(positive: str | None, members: Sequence[Sequence[str]]) -> int | None:
    """By its whole name, or by one of those that it joins."""
    if positive is None:
        return None
    numbers = {name: n for n, names in enumerate(members) for name in ("+".join(names), *names)}
    any_case = {name.lower(): number for name, number in numbers.items()}
    if (number := numbers.get(positive, any_case.get(positive.lower()))) is None:
        raise InputError(
            f"The space's positive class, '{positive}', is not in the task. "
            f"{suggest(positive, map('+'.join, members))}"
        )
    return number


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
