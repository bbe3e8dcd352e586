"""Choose the recordings that a model can be scored on, and say what is left out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from eegsweep._errors import InputError
from eegsweep.api._evaluating.subject import Subject
from eegsweep.data import (
    IN_MEMORY,
    Dataset,
    DataSource,
    Recording,
    Rules,
    Task,
    as_one,
    by_source,
    make_task,
    missing_channels,
    open_dataset,
    open_sources,
    reading_warnings,
    require_labels,
    signal_digest,
    some_of,
    source_paths,
)
from eegsweep.trainables import Model


@dataclass
class Selection:
    """The recordings that a model will be scored on, with warnings of those left out."""

    task: Task  # not yet conformed
    seen: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> set[str]:
        return {recording.name for recording, _ in self.task.labelled}

    def keep(self, names: Collection[str]) -> None:
        labelled = tuple(pair for pair in self.task.labelled if pair[0].name in names)
        self.task = replace(self.task, labelled=labelled)

    def leave_out(self, recordings: Collection[Recording], cause: str) -> None:
        if recordings:
            names = [each.name for each in recordings]
            self.warnings.append(f"Left out, because {cause}: {some_of(names)}.")
            self.keep(self.names.difference(names))


def open_labelled(data: DataSource, sfreq: float | None) -> dict[str, Dataset]:
    paths = source_paths(data)
    sources = open_sources(paths, sfreq) if paths else {IN_MEMORY: open_dataset(data, sfreq)}
    for name, dataset in sources.items():
        require_labels(name, dataset)
    return sources


def select(subject: Subject, sources: Mapping[str, Dataset]) -> Selection:
    """Raises InputError, which names the source, if one cannot be scored at all."""
    model = subject.model
    for name, dataset in sources.items():
        _require_same_task(model, name, dataset)
    dataset = as_one(sources)
    if len(sources) == 1:  # its names stay as its files have them
        [(name, only)] = sources.items()
        dataset = replace(only, recordings=tuple(replace(r, source=name) for r in only.recordings))
    selection = Selection(_label(subject, dataset))
    selection.warnings += [*reading_warnings(dataset), *selection.task.notices]
    for source, recordings in by_source(each for each, _ in selection.task.labelled).items():
        usable = _usable(model, str(source), recordings, selection)
        _leave_out_seen(subject, str(source), usable, selection)
    if subject.trained_on is None or subject.trained_on.is_partial:
        selection.warnings.append(
            "This model is from an earlier release, and its sweep is not in this home, so the "
            "recordings that it was trained on cannot be left out. If any are here, the scores "
            "are too high."
        )
    if not selection.task.labelled:
        raise InputError(
            f"Nothing in {some_of(list(sources))} is left to score {subject.name} on. "
            f"{' '.join(selection.warnings[-3:])} Give recordings of other patients."
        )
    return selection


def _members(model: Model) -> dict[str, str]:
    """The model's class that each class of the data belongs to."""
    return {part: name for name in model.classes for part in (*name.split("+"), name)}


def _require_same_task(model: Model, name: str, dataset: Dataset) -> None:
    if bool(model.task) == bool(dataset.classes):
        holds = "labelled segments" if dataset.classes else "annotated recordings"
        task = f"the {model.task} task" if model.task else f"segments ({', '.join(model.classes)})"
        raise InputError(f"Source {name} holds {holds}, and the model is for {task}.")
    known = _members(model)
    has_all = {known.get(label) for label in dataset.classes} >= {*model.classes}
    if not has_all and not known.keys() >= {*dataset.classes}:
        raise InputError(
            f"Source {name} has the classes {', '.join(dataset.classes)}, and the model "
            f"{', '.join(model.classes)}. Name the classes as the model does."
        )


def _label(subject: Subject, dataset: Dataset) -> Task:
    model = subject.model
    if model.task:
        rules = Rules(**subject.space.labels.model_dump(exclude={"training_hours"}))
        return make_task(
            dataset, model.task, rules, for_training=False, positive=subject.space.positive
        )
    known = _members(model)
    others = [label for label in dataset.classes if label not in known]
    # The data need not hold every class, so the task is made in the model's own.
    renamed = replace(
        dataset,
        recordings=tuple(replace(r, label=known.get(r.label or "")) for r in dataset.recordings),
        classes=model.classes,
        seizure_classes=tuple(known[c] for c in dataset.seizure_classes if c in known),
    )
    task = make_task(renamed, None, positive=_positive(subject))
    notice = f"Left out, because the model has no such class: {some_of(others)}."
    sought = task.seizure_class if subject.seizure_class is None else subject.seizure_class
    return replace(task, seizure_class=sought, notices=(notice,) if others else ())


def _positive(subject: Subject) -> str | None:
    """By the model's name for it: a space may give one of the names that a class joins."""
    if (name := subject.space.positive) is None:
        return None
    known = _members(subject.model)
    return known.get(name) or {k.lower(): v for k, v in known.items()}.get(name.lower(), name)


def _usable(
    model: Model, source: str, recordings: list[Recording], selection: Selection
) -> list[Recording]:
    unfit = [r for r in recordings if len(missing_channels(r, model.channels)) > model.may_lack]
    if len(unfit) == len(recordings):
        try:
            model._conform(unfit[0])
        except InputError as error:
            raise InputError(f"Source {source}: {error}") from None
    selection.leave_out(unfit, "they lack too many of the model's channels")
    strangers = [r for r in recordings if model.patients and not own_model(model, r)]
    selection.leave_out(strangers, "there is a model for each patient, and none for theirs")
    return [each for each in recordings if each.name in selection.names]


def own_model(model: Model, recording: Recording) -> str | None:
    """Its patient's name in a model that has one for each, with or without the source."""
    bare = (recording.patient or "").removeprefix(f"{recording.source}/")
    return next((n for n in (f"{recording.source}/{bare}", bare) if n in model.patients), None)


def _leave_out_seen(
    subject: Subject, source: str, recordings: list[Recording], selection: Selection
) -> None:
    model = subject.model
    if subject.trained_on is None:
        return
    conformed = [model._conform(each) for each in recordings]
    copies, kin, namesakes = subject.trained_on.seen_among(conformed, source, signal_digest)
    seen = copies if model.patients else [*copies, *kin]  # a patient's own model is meant for them
    selection.seen += [each.name for each in seen]
    used = "trained or calibrated" if subject.is_calibrated else "trained"
    if model.patients or not all(each.patient for each in seen):
        selection.leave_out(seen, f"the model was {used} on them, or on their records")
    elif seen:
        people = list(dict.fromkeys(str(each.patient) for each in seen))
        selection.keep(selection.names.difference(selection.seen))
        selection.warnings.append(
            f"The model was {used} on {some_of(people, shown=20)}, so their {len(seen)} "
            "recordings are left out."
        )
    if names := list(dict.fromkeys(str(each.patient) for each in namesakes)):
        selection.warnings.append(
            f"Patients of {source} have the names of patients that the model was trained on, in "
            f"another source: {some_of(names)}. They count as other people. If they are the "
            "same, the scores are too high."
        )
