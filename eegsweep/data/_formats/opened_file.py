"""A signal file of any format, before a layout has said whose it is and where its seizures are."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from eegsweep.data._core.recording import Recording
from eegsweep.data._core.seizure_marks import Event
from eegsweep.data._core.seizures import Interval, with_seizures


@dataclass(frozen=True, eq=False)
class OpenedFile:
    """A signal file's recordings and annotations, before they have a patient or labels."""

    stretches: tuple[Recording, ...]  # one, unless the file has pauses
    read_annotations: Callable[[], list[Event]] | None = None
    patient: str | None = None  # as the file's own header has it

    @property
    def can_annotate(self) -> bool:
        return self.read_annotations is not None

    @cached_property
    def annotations(self) -> list[Event]:
        """In seconds from the file's start. Read on first use, as that may take the whole file."""
        return self.read_annotations() if self.read_annotations else []

    @property
    def sfreq(self) -> float:
        return self.stretches[0].sfreq

    @property
    def start(self) -> float | None:
        return self.stretches[0].start

    @property
    def seconds(self) -> float:
        """From the first sample to the last, pauses included."""
        return self.stretches[-1].offset + self.stretches[-1].seconds

    def starting_at(self, start: float | None) -> "OpenedFile":
        """With the start that a list gives, if any, in place of the header's."""
        if start is None:
            return self
        moved = tuple(replace(each, start=start + each.offset) for each in self.stretches)
        return replace(self, stretches=moved)

    def recordings(
        self,
        name: str,
        record: str,
        patient: str | None,
        seizures: Iterable[Interval] | None,
        warnings: list[str],
        start: float | None = None,
        label: str | None = None,
    ) -> list[Recording]:
        """One for each stretch. Seizures count from the file's start, which `start` overrides."""
        start = self.start if start is None else start
        parts = [
            replace(
                each,
                name=f"{name} (part {number})" if len(self.stretches) > 1 else name,
                record=record,
                patient=patient,
                label=label,
                start=None if start is None else start + each.offset,
            )
            for number, each in enumerate(self.stretches, start=1)
        ]
        if seizures is None:
            return parts
        if len(parts) == 1:
            return [with_seizures(parts[0], seizures, warnings)]
        whole = replace(parts[0], name=name, n_samples=round(self.seconds * self.sfreq))
        inside = with_seizures(whole, seizures, warnings).seizures or ()
        for onset, offset in inside:
            pieces = [piece for each in parts for piece in _within(each, [(onset, offset)])]
            if len(pieces) != 1 or pieces[0][1] - pieces[0][0] <= offset - onset - 1:
                fate = "Each recorded part of it counts as one" if pieces else "It is left out"
                warnings.append(
                    f"{name} is paused during its seizure from {onset:g} to {offset:g} s. {fate}."
                )
        return [replace(each, seizures=_within(each, inside)) for each in parts]


def _within(part: Recording, seizures: Iterable[Interval]) -> tuple[Interval, ...]:
    moved = (
        (max(0.0, onset - part.offset), min(offset - part.offset, part.seconds))
        for onset, offset in seizures
    )
    return tuple((onset, offset) for onset, offset in moved if onset < offset)
