"""Live EEG: samples in as they come, and alarms out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from eegsweep._errors import InputError
from eegsweep._results.models import Alarm
from eegsweep.data import (
    OnsetFinder,
    RateChange,
    Recording,
    check_sfreq,
    rows_used,
    stacked_tables,
)
from eegsweep.trainables._fitted.admission import admit, lacking
from eegsweep.trainables._fitted.judging import FaultTally, Judged, judge

if TYPE_CHECKING:
    from eegsweep.trainables._fitted.model import Model

_NAME = "The stream"
_COMPARED_SECONDS = 32  # of its start, with the model's training data


@dataclass
class _Buffer:
    """The end of a growing signal, read by its places in the whole."""

    pieces: list[np.ndarray]
    first: int = 0
    count: int = 0

    def append(self, samples: np.ndarray) -> None:
        self.pieces.append(samples)
        self.count += samples.shape[1]

    def read(self, start: int, stop: int) -> np.ndarray:
        if len(self.pieces) > 1:
            self.pieces = [np.concatenate(self.pieces, axis=1)]
        return self.pieces[0][:, start - self.first : stop - self.first]

    def forget_before(self, place: int) -> None:
        self.pieces, self.first = [self.read(place, self.count).copy()], place


class Stream:
    """A detector that watches one recording as it is made. `Model.stream` gives one.

    However the samples are cut into pieces, the alarms have the onsets of `predict`'s events. It
    keeps only a few windows of signal.
    """

    def __init__(
        self, model: "Model", sfreq: float, channels: Sequence[str] | None, patient: str | None
    ) -> None:
        if model._event_rule is None:
            task = f"the {model.task} task" if model.task else "labelled segments"
            raise InputError(f"Only a detector raises alarms, and this model is for {task}.")
        if model.uses_ica:
            raise InputError(
                "This model cleans each recording with ICA, so it needs whole recordings and "
                "cannot watch live EEG. Give the files to predict, or sweep with ica: false."
            )
        check_sfreq(sfreq)
        self._model, self._patient, self._sfreq = model, patient, float(sfreq)
        self._channels = model.channels if channels is None else tuple(map(str, channels))
        self._lengths = [member.length for member in model._members_for(patient)]
        self._buffer, self._change = _Buffer([]), RateChange(self._sfreq, model.sfreq)
        self._doubts = lacking(self._conformed())
        self._rows = rows_used(self._recording(), model.channels)
        self._finder, self._tally = OnsetFinder(model._event_rule), FaultTally(model.channels)
        self._second = 0  # the next one that the rule gets
        self._judged: Judged | None = None  # seconds from `_judged_from` to `_judged_to`
        self._judged_from = self._judged_to = 0
        self._is_compared = self._is_closed = False

    @property
    def passed_over(self) -> float:
        """The seconds so far that cannot be EEG, and so could raise no alarm."""
        return self._tally.passed_over

    @property
    def warnings(self) -> list[str]:
        """Missing channels, how its first 32 s are unlike the training data, and faults so far."""
        return [*self._doubts, *self._tally.warnings(_NAME)]

    def push(self, samples: ArrayLike) -> list[Alarm]:
        """Take the next samples.

        Args:
            samples: (channels, samples) in microvolts, with any number of samples.

        Returns:
            The alarms that have just become certain.

        Raises:
            InputError: The samples have another shape or are not finite, or the stream is closed.
                The stream is then as it was.
        """
        self._buffer.append(self._checked(samples))
        due = self._second
        while self._needed(due + 1) <= self._buffer.count:
            due += 1
        if due == self._second:
            return []
        alarms = self._release(min(due, self._judged_to))
        if due > self._second:
            settled = round(due * self._model.sfreq) + max(self._lengths)
            end = min(settled // length * length for length in self._lengths)
            seconds = self._seconds(int(end / self._model.sfreq) + 1)
            self._judge(seconds[seconds[:, 1] <= end], settled)
            alarms += self._release(due)
        if self._buffer.count >= _COMPARED_SECONDS * self._sfreq:
            self._compare()
            oldest = max(0, round(self._second * self._model.sfreq) - max(self._lengths))
            self._buffer.forget_before(self._change.first_read(oldest))
        return alarms

    def close(self) -> list[Alarm]:
        """End the recording.

        Returns:
            The alarms that are left: those that its end has made certain.
        """
        was_closed, self._is_closed = self._is_closed, True
        if was_closed or not self._buffer.count:
            return []
        self._compare()
        n_samples, sfreq, alarms = self._conformed().n_samples, self._model.sfreq, []
        if (last := max(1, round(n_samples / sfreq))) > self._second:
            seconds = self._seconds(last)
            seconds[-1, 1] = min(seconds[-1, 0] + round(sfreq), n_samples)  # as in `seconds_of`
            self._judge(seconds, None)
            alarms = self._release(last)
        return alarms + [self._alarm(onset) for onset in self._finder.close()]

    def _needed(self, seconds: int) -> int:
        """The samples that make the probabilities of so many seconds certain.

        That takes a window more, since the recording could end there. Its last window, which ends
        with it, would then have a say in them.
        """
        return self._change.needed_for(round(seconds * self._model.sfreq) + max(self._lengths))

    def _seconds(self, stop: int) -> np.ndarray:
        edges = np.round(np.arange(self._second, stop + 1) * self._model.sfreq).astype(np.int64)
        return np.column_stack([edges[:-1], edges[1:]])

    def _judge(self, seconds: np.ndarray, settled: int | None) -> None:
        self._judged = judge(self._model, self._recording(), self._patient, seconds, settled)
        self._judged_from, self._judged_to = self._second, self._second + len(seconds)

    def _release(self, stop: int) -> list[Alarm]:
        """Give the rule the judged seconds before `stop`."""
        if self._judged is None or stop <= self._second:
            return []
        rows, alarms = slice(self._second - self._judged_from, stop - self._judged_from), []
        self._tally.add(self._judged, rows=rows)
        for probability in self._judged.probabilities[rows, 1]:
            self._second += 1
            alarms += [self._alarm(onset) for onset in self._finder.add(probability)]
        return alarms

    def _alarm(self, onset: int) -> Alarm:
        raised = min(self._needed(self._second), self._buffer.count)
        return {"onset": float(onset), "raised_at": raised / self._sfreq}

    def _compare(self) -> None:
        if not self._is_compared:
            count = min(self._buffer.count, int(_COMPARED_SECONDS * self._sfreq))
            self._doubts = admit(self._model, self._recording(count)).warnings
            self._is_compared = True

    def _recording(self, count: int | None = None) -> Recording:
        count = self._buffer.count if count is None else count
        return Recording(_NAME, self._buffer, self._sfreq, self._channels, count, _NAME)

    def _conformed(self) -> Recording:
        model = self._model
        return model._conform(self._recording())

    def _checked(self, samples: ArrayLike) -> np.ndarray:
        """A copy, since a driver may fill the same array again."""
        if self._is_closed:
            raise InputError("The stream is closed. Start another with model.stream().")
        if stacked := stacked_tables([samples], self._channels):
            samples = stacked[0][0]
        expected = f"({len(self._channels)} channels, samples)"
        try:
            with np.errstate(over="ignore"):
                block = np.array(samples, dtype=np.float32)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"The samples must be numbers shaped {expected}.") from None
        if block.ndim != 2 or len(block) != len(self._channels):
            raise InputError(f"The samples are shaped {block.shape}; give {expected}.")
        if not np.isfinite(block[self._rows]).all():
            raise InputError(
                f"The samples from {self._buffer.count / self._sfreq:.2f} s on hold NaN or "
                "infinity. Push zeros for a gap: they keep the time, and are passed over."
            )
        return block
