"""A paper's figures beside ours."""

from typing import NotRequired, TypedDict


class ExperimentScore(TypedDict):
    """Our figure for an experiment, under one split.

    Attributes:
        score: The cross-validated metric; None if it is undefined, or the sweep could not run.
        split: What it was split by, such as `window, per patient`. Only if the sweep ran.
        sweep: The sweep's name. Only if it ran.
        error: Why the sweep could not run. Only if it did not.
    """

    score: float | None
    split: NotRequired[str]
    sweep: NotRequired[str]
    error: NotRequired[str]


class ReproducedExperiment(TypedDict):
    """One experiment of a paper.

    Attributes:
        experiment: Its name.
        metric: What the three figures measure.
        paper: The paper's figure; None on any data but the paper's whole set.
        protocol: Ours, under the paper's protocol.
        strict: Ours, under the strictest split.
        note: How we read the paper where it is unclear. It may be empty.
        departures: Each way in which these runs differ from the paper's, such as fewer epochs.
    """

    experiment: str
    metric: str
    paper: float | None
    protocol: ExperimentScore
    strict: ExperimentScore
    note: str
    departures: list[str]


class Reproduction(TypedDict):
    """What `reproduce` returns.

    Attributes:
        method: The method's name.
        paper: The paper's authors and year.
        experiments: Those that were chosen, in the paper's order.
    """

    method: str
    paper: str
    experiments: list[ReproducedExperiment]
