"""Sweeps set against each other."""

from typing import TypedDict

from eegsweep._results.scores import HeldOutScores, ScoresByMetric
from eegsweep._results.sweeps import SweepData, TrialCounts


class ComparedSweep(TypedDict):
    """One sweep of a comparison.

    Attributes:
        name: Its name in the home, or `SWEEP:3` for a trial.
        state: `running`, `interrupted`, `failed` or `finished`.
        trainable: The method that it searches.
        data: What it ran on.
        metric: What it maximises.
        leaky: Whether it is split by window, which flatters the scores.
        trials: How many of its trials are `complete`, `pruned` and `failed`.
        seconds: How long it has run in all.
        notices: What a reader of its scores should know.
        split_by: `source`, `patient`, `record`, `time` or `window`.
        validation: The metrics of the trial, the winner or the best so far; None if there is none.
        test: The winner's test; None for a trial, until it finishes, or if it keeps no test.
    """

    name: str
    state: str
    trainable: str
    data: SweepData
    metric: str
    leaky: bool
    trials: TrialCounts
    seconds: float
    notices: list[str]
    split_by: str
    validation: ScoresByMetric | None
    test: HeldOutScores | None


class PairedDifference(TypedDict):
    """A paired test of two sweeps, over the groups that both scored.

    Attributes:
        on: `test`, or `validation` if they share no test.
        metric: What was compared.
        difference: This sweep's score less the first's.
        interval: The two ends of the difference's 95% interval.
        p: The two-sided p, from swapping the sweeps within groups, and from their seeds' noise.
        exact: Whether every swap was tried, and not a sample of them.
        groups: How many groups there are.
        counts_seeds: Whether `p` and `interval` hold the seed's noise of each random side. If not,
            another seed might turn the result.
        significant: Whether `p` is below 0.05, with no correction for other tests.
    """

    on: str
    metric: str
    difference: float
    interval: list[float]
    p: float
    exact: bool
    groups: int
    counts_seeds: bool
    significant: bool


class SweepContrast(TypedDict):
    """One sweep against the first.

    Attributes:
        name: This sweep.
        against: The first sweep.
        differs: Which of `task`, `data`, `splits`, `unit`, `metric` and `positive` they do not
            share.
        paired: The paired test; None where one would mislead.
        notes: Why there is no test, or what limits it.
    """

    name: str
    against: str
    differs: list[str]
    paired: PairedDifference | None
    notes: list[str]


class Comparison(TypedDict):
    """What `compare` returns.

    Attributes:
        sweeps: Each sweep, in the order given.
        comparisons: One for each sweep after the first.
    """

    sweeps: list[ComparedSweep]
    comparisons: list[SweepContrast]
