"""Registered models, and what they find."""

from typing import NotRequired, TypedDict

from eegsweep._results.evaluations import PromotionCheck
from eegsweep._results.scores import EventSettings, ScoresByMetric
from eegsweep._results.sweeps import SweepSummary


class AliasMove(TypedDict):
    """What `rollback` returns.

    Attributes:
        model: The model's name in the registry.
        version: The version that the alias now names.
        alias: The alias.
        uri: `models:/MODEL@ALIAS`, for `load_model`, `predict` and `serve`.
        previous_version: The version that it named before; None if it is new.
    """

    model: str
    version: int
    alias: str
    uri: str
    previous_version: int | None


class Promotion(AliasMove):
    """What `promote` returns: the keys of `AliasMove`, and these.

    Attributes:
        run_id: The MLflow run of the trial or the ensemble.
        tracking_uri: The MLflow that holds the registry, without any password.
        check: The evaluations; None unless `check` was given.
    """

    run_id: str
    tracking_uri: str
    check: PromotionCheck | None


class SavedModel(TypedDict):
    """What `save` returns.

    Attributes:
        model: The model, with its version if it is registered.
        path: The absolute path of the folder.
    """

    model: str
    path: str


class EventTotals(TypedDict):
    """A detector's events, summed over all recordings.

    Attributes:
        seizures: How many the data holds.
        found: How many of those it found.
        false_alarms: How many alarms it raised elsewhere.
    """

    seizures: int
    found: int
    false_alarms: int


class CalibrationScores(TypedDict):
    """What a calibration did to a model.

    Attributes:
        parent: The model that was calibrated: its URI by version, or its folder's name.
        sources: The names of the data's sources.
        metric: The metric that the parent's sweep maximised.
        by: What was left out of each fit: `patient`, `record`, or `period` of a single record.
        groups: How many of those there are.
        before: Each metric of the parent; None where it is undefined.
        after: The same, with each group scored by a calibration that was fitted without it.
        counts: The events under `before` and `after`. Empty unless the model is a detector.
        event_rule: The new rule, fitted on all the data; None unless the model is a detector.
        warnings: What a reader of the scores should know.
    """

    parent: str
    sources: list[str]
    metric: str
    by: str
    groups: int
    before: ScoresByMetric
    after: ScoresByMetric
    counts: dict[str, EventTotals]
    event_rule: EventSettings | None
    warnings: list[str]


class Calibration(AliasMove, CalibrationScores):
    """What `calibrate` returns: the keys of `AliasMove` and `CalibrationScores`, and this.

    Attributes:
        run_id: The MLflow run that holds the scores and the model's files.
    """

    run_id: str


class DetectedEvent(TypedDict):
    """A seizure that a detection model found.

    Attributes:
        onset: The seconds from the start of the recording.
        duration: Its length in seconds.
        confidence: Its mean probability of a seizure.
    """

    onset: float
    duration: float
    confidence: float


class Alarm(TypedDict):
    """A seizure that a `Stream` has become certain of. Times are from its first sample.

    Attributes:
        onset: The second at which it began, as `predict` would give it.
        raised_at: The seconds of signal that it took to be certain, however they were pushed.
    """

    onset: float
    raised_at: float


class RecordingPrediction(TypedDict):
    """What `predict` returns for each recording.

    Attributes:
        file: The path as it was given; None for a signal in memory.
        label: The likeliest class. For detection, `seizure` if there are any events, or if a
            recording that is too short for one is over the threshold.
        probabilities: Each class's mean over the recording, without what is passed over.
        passed_over: The seconds that cannot be EEG, and so raise no alarm.
        unfamiliar: Whether it is unlike the model's training data.
        warnings: How it is unlike them, the channels that it lacks, and other doubts.
        events: The seizures that were found. Only from a detection model.
    """

    file: str | None
    label: str
    probabilities: dict[str, float]
    passed_over: float
    unfamiliar: bool
    warnings: list[str]
    events: NotRequired[list[DetectedEvent]]


class DemoSummary(TypedDict):
    """What `demo` returns.

    Attributes:
        sweep: The sweep, as from `run`.
        promoted: Its winner in the registry, as from `promote`.
        predictions: One segment of each class from a test patient, as from `predict`.
    """

    sweep: SweepSummary
    promoted: Promotion
    predictions: list[RecordingPrediction]
