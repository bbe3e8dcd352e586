"""Whether one model can take another's alias without breaking what relies on it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.api._opening import open_version
from eegsweep.data import some_of
from eegsweep.store import Home
from eegsweep.tracking import alias_holder
from eegsweep.trainables import StoredModel

if TYPE_CHECKING:
    from mlflow import MlflowClient

FORCE = "Use another --model or --alias, or --force to replace it."


def require_successor(
    client: "MlflowClient", home: Home, model: str, alias: str, new: StoredModel, remedy: str
) -> None:
    """Raises InputError if the new model would break the alias's users."""
    if (holder := alias_holder(client, model, alias)) is None:
        return
    name = f"{model}@{alias} (version {holder.version})"
    try:
        present = open_version(client, holder, home, quiet=True).stored
    except InputError as error:  # its users have nothing left to lose
        Reporter(quiet=False).warn(f"The new model could not be compared with {name}. {error}")
        return
    if found := list(breaks(present, new)):
        raise InputError(
            f"This model cannot take the place of {name}: {'; '.join(found)}. {remedy}"
        )


def breaks(present: StoredModel, new: StoredModel) -> Iterator[str]:
    """The changes by which a new model would break the present one's users, as phrases.

    Arrays and the server's windows are taken as they come, so they count too.
    """
    if new.task != present.task:
        yield f"its task is {_task(new)}, not {_task(present)}"
    if [*new.classes] != [*present.classes]:
        yield f"its classes are {some_of(new.classes)}, not {some_of(present.classes)}"
    if sorted(new.channels) != sorted(present.channels):
        yield f"its channels are {_listed(new, present)}, not {_listed(present, new)}"
    elif [*new.channels] != [*present.channels]:
        yield "it takes its channels in another order"
    elif new.may_lack < present.may_lack:
        yield f"a file may lack {new.may_lack} of its channels, not {present.may_lack}"
    if new.sfreq != present.sfreq:
        yield f"it takes windows at {new.sfreq:g} Hz, not {present.sfreq:g}"
    elif _window(new) > _window(present):
        yield f"it takes windows of at least {_window(new):.3g} s, not {_window(present):.3g}"
    if new.is_resampled and not present.is_resampled:
        yield "it needs --sfreq for signals that do not state their rate"
    if new.task and _uses_ica(new) and not _uses_ica(present):
        yield "it takes whole recordings only"
    ours, theirs = _patients(new), _patients(present)
    if ours and not theirs:
        yield "it serves only the patients that it was trained on"
    elif ours and theirs - ours:
        yield f"it has no model for {some_of(sorted(theirs - ours))}"
    elif len(ours) > len(theirs) == 1:
        yield "it needs --patient"


def _task(model: StoredModel) -> str:
    return model.task or "to classify segments"


def _listed(model: StoredModel, other: StoredModel) -> str:
    """Those that the other lacks come first, so that they show."""
    return some_of(sorted(model.channels, key=other.channels.__contains__))


def _window(model: StoredModel) -> float:
    return max(member.window_samples for member in model.members) / model.sfreq


def _uses_ica(model: StoredModel) -> bool:
    return any(member.ica for member in model.members)


def _patients(model: StoredModel) -> set[str]:
    return {member.patient for member in model.members if member.patient}
