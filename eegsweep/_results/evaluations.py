"""A model's scores on other data."""

from typing import TypedDict

from eegsweep._results.scores import EventSettings, ScoresByMetric, SourceScores


class Evaluation(TypedDict):
    """What `evaluate` returns.

    Attributes:
        model: The model, with its version if it is registered.
        metric: The metric that its sweep maximised.
        positive: The class that sensitivity, specificity, precision and AUC are about; None if
            they are means over the classes.
        scores: Each metric over all the sources; None where it is undefined.
        interval: The two ends of the 95% interval of `metric`, over patients.
        intervals: The same for each of the main metrics, if there are several patients.
        confusion: Counts, with true classes down and predicted classes across.
        sources: The scores and counts of each source, by its name.
        patients: The metrics for each patient, if the data names them.
        event_rule: The rule that made the events; None unless events are scored.
        seen: The recordings that are left out, because the model knows them or their patients.
        unfamiliar: The recordings that are unlike its training data. They are scored.
        warnings: What a reader of the scores should know.
        run_id: The MLflow run; None for a model that is not in the registry.
        report: The absolute path of the HTML report; None unless `out` was given.
    """

    model: str
    metric: str
    positive: str | None
    scores: ScoresByMetric
    interval: list[float]
    intervals: dict[str, list[float]]
    confusion: list[list[int]]
    sources: dict[str, SourceScores]
    patients: dict[str, ScoresByMetric]
    event_rule: EventSettings | None
    seen: list[str]
    unfamiliar: list[str]
    warnings: list[str]
    run_id: str | None
    report: str | None


class PromotionCheck(TypedDict):
    """Two models on the same recordings, which neither was trained on.

    Attributes:
        metric: What they were compared by.
        new: The evaluation of the model that was promoted.
        present: That of the model that the alias named; None if it named none, or this one.
    """

    metric: str
    new: Evaluation
    present: Evaluation | None
