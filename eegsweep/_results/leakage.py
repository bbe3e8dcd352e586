"""A winner's scores under each kind of split."""

from typing import NotRequired, TypedDict

from eegsweep._results.scores import ScoresByMetric


class LeakageScores(TypedDict):
    """The winner, cross-validated under one kind of split.

    Attributes:
        by: `window`, `record` or `patient`.
        metric: The sweep's metric, or `balanced_accuracy` in place of one that needs events.
        scores: Each metric; None if the data cannot be split in this way.
        interval: The two ends of the 95% interval of `metric`. Only with `scores`.
        cause: Why the data cannot be split in this way. Only without `scores`.
    """

    by: str
    metric: str
    scores: ScoresByMetric | None
    interval: NotRequired[list[float]]
    cause: NotRequired[str]


class LeakageSummary(TypedDict):
    """What `leakage` returns.

    Attributes:
        name: The sweep.
        splits: Its winner under each split, from the loosest to the strictest.
    """

    name: str
    splits: list[LeakageScores]
