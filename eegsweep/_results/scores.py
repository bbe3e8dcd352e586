"""What is measured of a trial, an ensemble or a winner."""

from typing import Any, Literal, NotRequired, TypedDict

# A plain dict, because scripts index it with a sweep's `metric`, and the task decides its keys.
ScoresByMetric = dict[str, float | None]


class ModelCost(TypedDict):
    """What a fitted model costs to keep and to run.

    Attributes:
        parameters: A network's weights and the other learnt numbers.
        model_bytes: The size of its learnt state.
        predict_ms: The milliseconds for one window, from raw signal.
    """

    parameters: int
    model_bytes: int
    predict_ms: float


class EventSettings(TypedDict):
    """How a detection model turns each second's probability into events.

    Attributes:
        threshold: The smoothed probability above which a second counts.
        smoothing: The seconds in the centred mean.
        min_duration: The seconds of the shortest run that is kept.
    """

    threshold: float
    smoothing: int
    min_duration: int


class SourceScores(TypedDict):
    """A model's scores on one source. The counts are of events, or else of labelled segments.

    Attributes:
        scores: Each metric; None where it is undefined, as sensitivity is with no seizure.
        seizures: How many it holds. The three counts are None for a task with nothing to count.
        found: How many of those the model found.
        false_alarms: How many alarms it raised elsewhere.
        hours: The length of what was scored.
        intervals: The 95% interval of the main metrics, over patients. Only from `evaluate`.
    """

    scores: ScoresByMetric
    seizures: int | None
    found: int | None
    false_alarms: int | None
    hours: float
    intervals: NotRequired[dict[str, list[float]]]


class MissingChannelsCost(TypedDict):
    """The test, repeated with as many channels missing as the model may lack.

    Attributes:
        channels: How many each recording lacked. They are drawn at random for each.
        scores: Each metric.
    """

    channels: int
    scores: ScoresByMetric


class TrialSummary(TypedDict):
    """A complete trial.

    Attributes:
        trial: Its number, from 0.
        run_id: Its MLflow run; None until that is written.
        params: Its setting.
        validation: Each metric over the pooled folds, as a mean over its seeds; None where it is
            undefined.
        validation_sd: The deviation of the sweep's metric from seed to seed; None with one seed.
        seed_scores: The sweep's metric under each seed.
        patients: The same for each patient, if the data names them.
        sources: The same for each source, if there are several.
        event_rule: The rule chosen on all the folds; None unless events are scored.
        seconds: How long it ran.
        cost: The cost of its first fold's model.
        rung: The number of the full rung, which it is on; None if the sweep has no rungs.
    """

    trial: int
    run_id: str | None
    params: dict[str, Any]
    validation: ScoresByMetric
    validation_sd: float | None
    seed_scores: list[float]
    patients: dict[str, ScoresByMetric]
    sources: dict[str, SourceScores]
    event_rule: EventSettings | None
    seconds: float
    cost: ModelCost
    rung: int | None


class WinnerMember(TypedDict):
    """A trial that is the winner, or a part of it.

    Attributes:
        trial: Its number.
        params: Its setting.
        weight: Its share of the blend.
        temperature: What calibrates its probabilities. Only if an ensemble was tried.
        biases: What is then added to each class's logit. Only where classes differ in size.
    """

    trial: int
    params: dict[str, Any]
    weight: float
    temperature: NotRequired[float]
    biases: NotRequired[list[float]]


class EnsembleSummary(TypedDict):
    """The blend of trials that a sweep tried.

    Attributes:
        kept: Whether it won. If not, all but `validation` describe the best trial, calibrated.
        validation: The blend's metrics, with each fold scored by a blend of the other folds.
        best_trial: The metrics that it had to beat: the best trial's, chosen in the same way.
        members: The trials that were refitted.
        temperature: What calibrates the blended probabilities.
        cost: The sum of the members' costs.
        event_rule: The rule chosen on all the folds; None unless events are scored.
        patients: The validation metrics for each patient, if the data names them.
        sources: The same for each source, if there are several.
        confusion: Validation counts, with true classes down and predicted classes across.
        run_id: Its MLflow run; None if it has none.
    """

    kept: bool
    validation: ScoresByMetric
    best_trial: ScoresByMetric
    members: list[WinnerMember]
    temperature: float
    cost: ModelCost
    event_rule: EventSettings | None
    patients: dict[str, ScoresByMetric]
    sources: dict[str, SourceScores]
    confusion: list[list[int]]
    run_id: str | None


class OuterFoldSummary(TypedDict):
    """One outer fold of a nested test.

    Attributes:
        scores: Each metric of its own winner, on the groups that it held out.
        trials: How many trials its search finished.
        members: The trials that make up its winner.
    """

    scores: ScoresByMetric
    trials: int
    members: list[WinnerMember]


class HeldOutScores(TypedDict):
    """A winner's scores on data that did not choose it.

    Attributes:
        protocol: One test split, or the pooled outer folds of a nested search.
        scores: Each metric; None where it is undefined.
        interval: The two ends of the 95% interval of the sweep's metric, over groups.
    """

    protocol: Literal["holdout", "nested"]
    scores: ScoresByMetric
    interval: list[float]


class HeldOutSummary(HeldOutScores):
    """A sweep's test: the keys of `HeldOutScores`, and these.

    Attributes:
        confusion: Counts, with true classes down and predicted classes across.
        patients: The metrics for each patient, if the data names them.
        sources: The same for each source, if there are several.
        missing_channels: What lacking channels costs; None if the model must have them all.
        folds: The outer folds. Only if the protocol is nested.
    """

    confusion: list[list[int]]
    patients: dict[str, ScoresByMetric]
    sources: dict[str, SourceScores]
    missing_channels: MissingChannelsCost | None
    folds: NotRequired[list[OuterFoldSummary]]
