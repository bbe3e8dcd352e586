"""The one object that goes from raw signal to probabilities, in the test and in the registry."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegsweep._errors import InputError, suggest
from eegsweep.data import (
    AlarmCurve,
    ArraySignal,
    EventRule,
    Familiarity,
    Provenance,
    Recording,
    WindowRows,
    average_over,
    cover,
    read_checked,
    tile,
)
from eegsweep.features import LEAST_SECONDS, Filters, cleaning_matrix, temper
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._fitted.stored import Member, StoredModel
from eegsweep.trainables._graph.pipeline import CleanedRows, FilteredRows, Pipeline
from eegsweep.trainables._graph.step import Rows, SignalSpec
from eegsweep.trainables._users.function import UserFunction


class _Fitted:
    scores_ends = False  # for a model that an earlier release pickled

    def __init__(self, member: Member, stored: StoredModel) -> None:
        self.patient, self.length, self._sfreq = member.patient, member.window_samples, stored.sfreq
        self._filters, self.ica = Filters(**member.filters), member.ica
        self.weight, self.temperature = member.weight, member.temperature
        self.scores_ends = member.scores_ends
        spec = SignalSpec(stored.sfreq, tuple(stored.channels), self.length)
        function = UserFunction(**member.code) if member.code else None
        trainable = Trainable(member.trainable, function, is_stored=True, edition=member.edition)
        self._pipeline = Pipeline(trainable.nodes(member.params, spec))
        self._pipeline.set_state(member.state)

    def predict_windows(self, raw: Rows) -> np.ndarray:
        return self._pipeline.predict_proba(FilteredRows(raw, self._filters, self._sfreq))


@dataclass(frozen=True, eq=False)
class _Streamed:
    """A recording's windows, read in order and a few at a time."""

    recording: Recording
    windows: np.ndarray
    length: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.windows), len(self.recording.channels), self.length)

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        windows = self.windows[rows]
        start, stop = int(windows.min()), int(windows.max())
        block = read_checked(self.recording, start, stop)
        return WindowRows(block.T, windows - start, self.length)[:]


def _cleaned(rows: _Streamed, spans: np.ndarray) -> Rows:
    """Each span is a whole recording to ICA."""
    recording = rows.recording

    def read(offset: int, start: int, stop: int) -> np.ndarray:
        return read_checked(recording, offset + start, offset + stop)

    matrices = [
        cleaning_matrix(partial(read, start), stop - start, recording.sfreq, recording.channels)
        for start, stop in spans.tolist()
    ]
    owners = np.searchsorted(spans[:, 0], rows.windows[:, 0], side="right") - 1
    return CleanedRows(rows, np.stack(matrices), owners)


class Model:
    """A fitted model, from `eegsweep.load_model`.

    Attributes:
        classes: The classes, in the order of the probabilities.
        channels: The channels that it takes, in order.
        sfreq: The rate that it takes, in Hz.
        window_samples: The samples in one of its windows.
        task: `detection`, `prediction` or `stages`; None if it classifies segments.
        patients: Those who each have their own model; empty if one model serves everyone.
        uses_ica: Whether it cleans its input with ICA, and so takes whole recordings only.
        may_lack: How many of its channels a recording that is given to `predict` may lack.
    """

    # For a model that an earlier release pickled.
    may_lack = 0
    _is_resampled = False
    _familiarity: Familiarity | None = None
    _alarm_curve: AlarmCurve | None = None
    _trained_on: Provenance | None = None
    _scoring: dict[str, Any] | None = None

    def __init__(self, stored: StoredModel) -> None:
        self.classes = tuple(stored.classes)
        self.channels = tuple(stored.channels)
        self.sfreq = stored.sfreq
        self.window_samples = max(member.window_samples for member in stored.members)
        self.task = stored.task
        self.patients = tuple(dict.fromkeys(m.patient for m in stored.members if m.patient))
        self.uses_ica = any(member.ica for member in stored.members)
        self._event_rule = (
            EventRule(**stored.event_rule or {}) if self.task == "detection" else None
        )
        self.may_lack, self._scoring = stored.may_lack, stored.scoring
        self._is_resampled = stored.is_resampled
        self._familiarity = Familiarity(**stored.familiarity) if stored.familiarity else None
        self._alarm_curve = AlarmCurve(**stored.alarm_curve) if stored.alarm_curve else None
        self._trained_on = Provenance(**stored.trained_on) if stored.trained_on else None
        self._temperature = stored.temperature
        self._members = [_Fitted(member, stored) for member in stored.members]

    def predict_proba(self, signals: ArrayLike, *, patient: str | None = None) -> np.ndarray:
        """Each class's probability for each example.

        An example longer than the window gets the mean over its windows; a shorter one is padded.

        Args:
            signals: (examples, channels, samples) in microvolts, with the model's channels and
                rate.
            patient: Whose model to use, if every patient has their own.

        Returns:
            An (examples, classes) array, in the order of `classes`.

        Raises:
            InputError: The signals have another shape, are not finite or are too short for ICA, or
                the patient has no model.

        Examples:
            >>> import numpy as np
            >>> import eegsweep
            >>> model = eegsweep.load_model("models:/seizure@champion")
            >>> shape = (5, len(model.channels), model.window_samples)
            >>> model.predict_proba(np.random.default_rng(0).normal(0, 30, shape)).shape
            (5, 2)
        """
        examples = self._checked(signals)
        n_examples, n_channels, n_samples = examples.shape
        if self.task and self.uses_ica and n_samples < LEAST_SECONDS * self.sfreq:
            raise InputError(
                "This model cleans each recording with ICA, so it takes whole recordings of "
                f"{LEAST_SECONDS:g} s or more, and these have {n_samples / self.sfreq:g} s."
            )
        starts = np.arange(n_examples) * n_samples
        spans = np.column_stack([starts, starts + n_samples])
        end_to_end = ArraySignal(examples.transpose(1, 0, 2).reshape(n_channels, -1))
        joined = Recording("", end_to_end, self.sfreq, self.channels, n_examples * n_samples, "")
        return self._predict(joined, spans, spans, patient)

    def _predict(
        self, recording: Recording, spans: np.ndarray, units: np.ndarray, patient: str | None
    ) -> np.ndarray:
        """The probabilities of ranges within the spans of a conformed recording."""
        members, predicted = self._members_for(patient), []
        for member in members:
            windows = (cover if self.task or member.scores_ends else tile)(spans, member.length)
            rows = _Streamed(recording, windows, member.length)
            probabilities = member.predict_windows(_cleaned(rows, spans) if member.ica else rows)
            predicted.append(average_over(units, windows, probabilities))
        if not np.isfinite(predicted).all():
            raise InputError("The samples are too large to compute with. Give them in microvolts.")
        return self._blend(members, predicted)

    def _blend(self, members: list[_Fitted], predicted: list[np.ndarray]) -> np.ndarray:
        pairs = zip(members, predicted, strict=True)
        mean = np.sum([each.weight * temper(own, each.temperature) for each, own in pairs], axis=0)
        return temper(mean, self._temperature)

    def _members_for(self, patient: str | None) -> list[_Fitted]:
        if not self.patients or (patient is None and len(self.patients) == 1):
            return self._members
        if patient not in self.patients:
            lack = "no --patient is given" if patient is None else f"none for '{patient}'"
            raise InputError(
                f"There is a model for each patient, and {lack}. "
                f"{suggest(patient or '', self.patients)}"
            )
        return [member for member in self._members if member.patient == patient]

    def _checked(self, signals: ArrayLike) -> np.ndarray:
        expected = f"(examples, {len(self.channels)} channels, samples at {self.sfreq:g} Hz)"
        try:
            with np.errstate(over="ignore"):
                examples = np.asarray(signals, dtype=np.float32)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"The signals must be numbers shaped {expected}.") from None
        if examples.ndim != 3 or examples.shape[1] != len(self.channels) or not examples.size:
            raise InputError(f"The signals are shaped {examples.shape}; give {expected}.")
        if not np.isfinite(examples).all():
            example = np.argwhere(~np.isfinite(examples))[0][0]
            raise InputError(f"Example {example} has NaN or infinite samples. Cut or fill them.")
        return examples
