"""What a sweep's scores show beyond their noise."""

from typing import Any, TypedDict


class ParameterImportance(TypedDict):
    """How far one parameter moves the validation score.

    Attributes:
        share: The share of the scores' variance that it explains, beyond any stronger parameter.
        chance: The share that chance alone could give it, with as many trials and parameters.
        beyond_noise: Whether `share` is above `chance`. If not, the sweep cannot tell.
    """

    share: float
    chance: float
    beyond_noise: bool


class ReferenceSetting(TypedDict):
    """The paper's own setting, or else the space's `first`, set against the best trial.

    Attributes:
        trial: Its number.
        is_papers: Whether it is the setting of the method's paper.
        changes: The constants that the sweep set otherwise, such as fewer epochs.
        difference: The best trial's validation score less its own; None if it is not complete.
        p: Two-sided, and corrected for the best being chosen among all trials; None with no test.
        is_beaten: Whether `p` is below 0.05.
    """

    trial: int
    is_papers: bool
    changes: dict[str, Any]
    difference: float | None
    p: float | None
    is_beaten: bool


class Findings(TypedDict):
    """The keys that `SweepSummary` has from tests of its trials."""

    ties: list[int]
    reference: ReferenceSetting | None
    importance: dict[str, ParameterImportance]
    conclusions: list[str]
