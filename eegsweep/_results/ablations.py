"""A grid around a sweep's winner."""

from typing import Any, TypedDict


class AblationRow(TypedDict):
    """One cell of an ablation. Its interval and its p are corrected for the number of cells.

    Attributes:
        trial: Its number in the ablation's own sweep.
        params: Its whole setting.
        winner: Whether it is the winner's own cell.
        mean: The validation score, as a mean over the seeds.
        sd: Its deviation from seed to seed; None with one seed.
        difference: Its mean less that of the winner's cell; None while that cell has no score.
        interval: The two ends of the difference's 95% interval; None where `p` is.
        p: The paired test's two-sided p; None for the winner's cell, or where none is sound.
        significant: Whether `p` is below 0.05, and has counted any noise of the seed.
    """

    trial: int
    params: dict[str, Any]
    winner: bool
    mean: float
    sd: float | None
    difference: float | None
    interval: list[float] | None
    p: float | None
    significant: bool


class Ablation(TypedDict):
    """What `ablate` returns.

    Attributes:
        name: The ablation's own sweep.
        of: The sweep whose folds it ran on.
        trial: The trial of that sweep whose other values it holds.
        varied: The parameters that it varies.
        metric: What `mean` measures.
        seeds: How many seeds scored each cell.
        rows: Each cell that has a score, in the order of the grid.
        notices: What a reader of the rows should know, such as the cells that failed.
    """

    name: str
    of: str
    trial: int
    varied: list[str]
    metric: str
    seeds: int
    rows: list[AblationRow]
    notices: list[str]
