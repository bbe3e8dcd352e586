"""The one object that goes from raw signal to probabilities, in the test and in the registry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegsweep._errors import InputError
from eegsweep.data import (
    AlarmCurve,
    ArraySignal,
    Familiarity,
    Provenance,
    Recording,
    average_over,
    conform,
    cover,
    some_of,
    stacked_tables,
    tile,
)
from eegsweep.features import LEAST_SECONDS, Filters, temper
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._fitted.recalibration import Recalibration
from eegsweep.trainables._fitted.rows import RecordingRows, cleaned
from eegsweep.trainables._fitted.stored import Member, StoredModel
from eegsweep.trainables._fitted.stream import Stream
from eegsweep.trainables._graph.pipeline import FilteredRows, Pipeline
from eegsweep.trainables._graph.step import Rows, SignalSpec
from eegsweep.trainables._users.function import UserFunction


class _Fitted:
    """One member of a model, loaded and ready to predict."""

    # For a model that an earlier release pickled.
    scores_ends = False
    biases: list[float] | None = None

    def __init__(self, member: Member, stored: StoredModel) -> None:
        self.patient, self.length, self._sfreq = member.patient, member.window_samples, stored.sfreq
        self._filters, self.ica = Filters(**member.filters), member.ica
        self.weight, self.temperature = member.weight, member.temperature
        self.scores_ends, self.biases = member.scores_ends, member.biases
        spec = SignalSpec(stored.sfreq, tuple(stored.channels), self.length)
        function = UserFunction(**member.code) if member.code else None
        trainable = Trainable(member.trainable, function, is_stored=True, edition=member.edition)
        self._pipeline = Pipeline(trainable.nodes(member.params, spec))
        self._pipeline.set_state(member.state)

    def predict_windows(self, raw: Rows) -> np.ndarray:
        return self._pipeline.predict_proba(FilteredRows(raw, self._filters, self._sfreq))

    def predict_rows(self, rows: RecordingRows, spans: np.ndarray) -> np.ndarray:
        """Each span is a whole recording to ICA."""
        return self.predict_windows(cleaned(rows, spans) if self.ica else rows)

    def hears(self, hz: float) -> bool:
        """Whether hum at that frequency gets past its rate and its filters."""
        highest = min(self._sfreq / 2, self._filters.lowpass or np.inf)
        return hz < highest and self._filters.notch != hz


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
    _is_levelled = False
    _familiarity: Familiarity | None = None
    _alarm_curve: AlarmCurve | None = None
    _trained_on: Provenance | None = None
    _scoring: dict[str, Any] | None = None
    _recalibrations: Sequence[Recalibration] = ()

    def __init__(self, stored: StoredModel) -> None:
        self.classes = tuple(stored.classes)
        self.channels = tuple(stored.channels)
        self.sfreq = stored.sfreq
        self.window_samples = max(member.window_samples for member in stored.members)
        self.task = stored.task
        self.patients = tuple(dict.fromkeys(m.patient for m in stored.members if m.patient))
        self.uses_ica = any(member.ica for member in stored.members)
        self._event_rule = stored.rule
        self.may_lack, self._scoring = stored.may_lack, stored.scoring
        self._is_resampled = stored.is_resampled
        self._is_levelled = stored.members[0].edition > 2
        self._familiarity = Familiarity(**stored.familiarity) if stored.familiarity else None
        self._alarm_curve = AlarmCurve(**stored.alarm_curve) if stored.alarm_curve else None
        self._trained_on = Provenance(**stored.trained_on) if stored.trained_on else None
        self._temperature = stored.temperature
        self._recalibrations = [Recalibration(**each) for each in stored.recalibrations]
        self._members = [_Fitted(member, stored) for member in stored.members]

    def predict_proba(self, signals: ArrayLike, *, patient: str | None = None) -> np.ndarray:
        """Each class's probability for each example.

        An example longer than the window gets the mean over its windows; a shorter one is padded.

        Args:
            signals: (examples, channels, samples) in microvolts, with the model's channels and
                rate. In a list of DataFrames, the channels are found by their names.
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

    def stream(
        self,
        *,
        sfreq: float | None = None,
        channels: Sequence[str] | None = None,
        patient: str | None = None,
    ) -> Stream:
        """Watch live EEG for seizures, by the model's own event rule.

        Args:
            sfreq: The rate of the samples, in Hz. By default, the model's.
            channels: The names of their rows. By default, the model's.
            patient: Whose model to use, if every patient has their own.

        Returns:
            A stream to push samples to. Its alarms have the onsets that `predict` would give.

        Raises:
            InputError: The model is no detector or needs whole recordings, too many channels are
                missing, or the patient has no model.

        Examples:
            >>> import numpy as np
            >>> import eegsweep
            >>> model = eegsweep.load_model("detector")
            >>> live = model.stream(sfreq=256, channels=model.channels)
            >>> live.push(np.random.default_rng(0).normal(0, 20, (len(model.channels), 256)))
            []
            >>> last_alarms = live.close()
        """
        return Stream(self, self.sfreq if sfreq is None else sfreq, channels, patient)

    def _conform(self, recording: Recording) -> Recording:
        return conform(recording, self.channels, self.sfreq, self.may_lack, self._is_levelled)

    def _predict(
        self, recording: Recording, spans: np.ndarray, units: np.ndarray, patient: str | None
    ) -> np.ndarray:
        """The probabilities of ranges within the spans of a conformed recording."""
        members, predicted = self._members_for(patient), []
        for member in members:
            windows = self._windows(member, spans)
            found = member.predict_rows(RecordingRows(recording, windows, member.length), spans)
            predicted.append(average_over(units, windows, found))
        return self._answer(members, predicted)

    def _windows(self, member: _Fitted, spans: np.ndarray) -> np.ndarray:
        return (cover if self.task or member.scores_ends else tile)(spans, member.length)

    def _answer(self, members: list[_Fitted], predicted: list[np.ndarray]) -> np.ndarray:
        if not np.isfinite(predicted).all():
            raise InputError("The samples are too large to compute with. Give them in microvolts.")
        probabilities = self._blend(members, predicted)
        for each in self._recalibrations:
            probabilities = each.apply(probabilities)
        return probabilities

    def _blend(self, members: list[_Fitted], predicted: list[np.ndarray]) -> np.ndarray:
        pairs = zip(members, predicted, strict=True)
        parts = [each.weight * temper(own, each.temperature, each.biases) for each, own in pairs]
        return temper(np.sum(parts, axis=0), self._temperature)

    def _members_for(self, patient: str | None) -> list[_Fitted]:
        if not self.patients or (patient is None and len(self.patients) == 1):
            return self._members
        if patient not in self.patients:
            lack = "no --patient is given" if patient is None else f"none for '{patient}'"
            raise InputError(  # with no nearest name, since that is another person
                f"There is a model for each patient, and {lack}. "
                f"Each is for that patient alone: {some_of(self.patients, shown=30)}."
            )
        return [member for member in self._members if member.patient == patient]

    def _checked(self, signals: ArrayLike) -> np.ndarray:
        expected = f"(examples, {len(self.channels)} channels, samples at {self.sfreq:g} Hz)"
        if stacked := stacked_tables(signals, self.channels):
            signals = stacked[0]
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
