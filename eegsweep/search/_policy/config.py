"""The constants of the policy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PolicyConfig:
    """The search's own hyperparameters, each with its reason.

    `python -m benchmarks.replay ablations` shows what the rules gain.
    """

    # What is searched after the portfolio.
    # A family that has no weight in the blend is searched as if it had this much.
    least_weight: float = 0.05
    # A family is given up after so many trials with no real gain: the first number if it has
    # weight in the blend, and the second if it has none. A space of one method has the third.
    patience: float = 12
    patience_without_weight: float = 3
    patience_alone: float = 60
    # With fewer groups, tuning what the shipped portfolio has found does as much harm as good.
    fewest_groups: int = 10
    # A leading trial's last step is varied so often, if that costs under this share of a new trial.
    variations: int = 3
    variation_share: float = 0.15
    # So many failures with no success drop a family, and so many stop a search.
    failures_to_drop: int = 2
    failures_to_stop: int = 5

    # Successive halving.
    reduction_factor: int = 4  # one trial in so many climbs from a rung
    probing_share: float = 0.25  # of the time, after which climbing goes before new trials
    worth_waiting: float = 2  # times the quickest, for a better trial, when time is short for all

    # Seconds, and estimates of them.
    job_seconds: float = 0.05  # that Ray Tune takes to start and end a job
    shortest_fit_job: float = 0.5  # quicker fits travel together
    refit_in_fits: float = 1.5  # it has more data, and is stored, loaded and explained
    selection_seconds: float = 1.5  # to choose one search's blend, besides the scoring
    selection_in_scorings: float = 3  # a blend and its rival are cross-fitted, and it is tested
    closing_seconds: float = 9  # to end Ray, and to write MLflow and the report
