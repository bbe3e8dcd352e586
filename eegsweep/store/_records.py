"""The stored records. A new field needs a default, so that older sweeps still open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from statistics import stdev
from typing import Any

COMPLETE, PRUNED, FAILED = "complete", "pruned", "failed"
TRIAL_STATES = (COMPLETE, PRUNED, FAILED)
RUNNING, INTERRUPTED, FINISHED = "running", "interrupted", "finished"
DEFAULT_EXPERIMENT = "eegsweep"
DEFAULT_MAX_WORKERS = 16
_TIMING_NOISE = 1.3  # the slowest timing of one model over its fastest, on a busy machine


@dataclass(frozen=True)
class Definition:
    """What a sweep was started with, which never changes."""

    id: str
    created: float
    space: dict[str, Any]
    seed: int
    source: str  # an absolute path, `simulated` or `memory`; several are joined by commas
    sfreq: float | None  # as the user gave them, to read the source again
    task: str | None
    data: dict[str, Any]  # layout, task, classes, channels, sfreq, recordings, fingerprint
    split: dict[str, Any]
    notices: list[str]
    tracking_uri: str | None  # None is the home's own database, wherever the home is moved
    versions: dict[str, str]
    space_source: str | None = None  # a shipped name or a path; None if it was a mapping
    overrides: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # each one's path by its name
    reading: int = 1  # the version of the rules by which its files were read
    experiment: str = DEFAULT_EXPERIMENT  # in MLflow
    started_from: str | None = None  # the sweep whose best settings it tries first
    test_is_seen: bool = False  # by that sweep
    # If `ablate` made it: the sweep it is `of`, that one's `trial`, `rivals` and `seed_noise`, and
    # the grid's `varied` parameters and `notices`. The trial's cell is its problem's one start.
    ablation: dict[str, Any] | None = None

    @property
    def first_source(self) -> str:
        """Its name. Format 1 keeps only the path."""
        return next(iter(self.sources), PurePath(self.source).stem)


@dataclass
class Status:
    """A sweep's state and budget, and how much of the budget is spent."""

    state: str
    trials: int | None
    seconds: float | None
    cpus_per_trial: float
    gpus_per_trial: float | None
    elapsed: float = 0.0
    error: str | None = None
    address: str | None = None  # of the cluster that it last ran on
    max_workers: int = DEFAULT_MAX_WORKERS  # the most that it asks an autoscaler for
    tries: list[dict[str, Any]] = field(default_factory=list)  # the settings added by hand

    @property
    def most_workers(self) -> int:
        """To ask an autoscaler for. This machine alone has none."""
        return 0 if self.address in (None, "local") else self.max_workers

    @property
    def budget(self) -> list[float | None]:
        """A winner stands until this changes."""
        return [self.trials, self.seconds, *([len(self.tries)] if self.tries else [])]


@dataclass
class TrialRecord:
    """One trial as it is stored: its setting, state, scores and cost."""

    number: int
    params: dict[str, Any]
    state: str = RUNNING
    started: float = 0.0
    seconds: float = 0.0
    score: float | None = None  # the sweep's metric, if the trial is complete or pruned
    validation: dict[str, float | None] = field(default_factory=dict)  # over the folds, pooled
    confusion: list[list[int]] = field(default_factory=list)
    folds: list[dict[str, float | None]] = field(default_factory=list)
    fold_scores: list[float] = field(default_factory=list)  # the pooled score after each fold
    epochs: list[list[dict[str, float | None]]] = field(default_factory=list)  # [fold][epoch]
    patients: Mapping[str, dict[str, float | None]] = field(default_factory=dict)  # validation
    sources: dict[str, Any] = field(default_factory=dict)  # validation, if there are several
    event_rule: dict[str, Any] | None = None  # chosen on all the folds
    cost: dict[str, float] = field(default_factory=dict)  # of the first fold's model
    computed: list[str] = field(default_factory=list)  # the steps that were not in the cache
    node: str | None = None  # the host name of its worker
    device: str | None = None  # cpu, or cuda and the GPU's name; " + " joins its folds'
    memory: dict[str, int] = field(default_factory=dict)  # peaks, in bytes
    reduced_batch: list[int] = field(default_factory=list)  # the folds that filled the GPU
    pruned_for: str | None = None  # score, rung, time or limits
    rung: int | None = None  # the highest that it was tried on; None if its sweep has none
    # Each cheap one's `rung`, `score`, `fold_scores` and `seconds`, and `is_whole` if all its folds
    # ended. In place of that, formats 2 and 3 have an `outlook`.
    rungs: list[dict[str, Any]] = field(default_factory=list)
    # On its highest rung, what each step of one fold takes to fit and to transform, with no cache.
    step_seconds: dict[str, list[float]] = field(default_factory=dict)
    scoring_seconds: float = 0.0
    refit_seconds: float | None = None  # only in formats 2 and 3
    error: str | None = None
    # The metric under each seed; `score`, `validation`, `patients` and `sources` are their means.
    seed_scores: list[float] = field(default_factory=list)
    # For each seed, the metric with each block of groups left out. Only once it is complete.
    jackknives: list[list[float | None]] = field(default_factory=list)
    chosen_by: str | None = None  # given, random, variation, tpe, grid or stages
    is_random: bool | None = None  # whether its seed can change it; None if that was not noted

    @property
    def score_sd(self) -> float | None:
        """The deviation from seed to seed; None with one seed."""
        return stdev(self.seed_scores) if len(self.seed_scores) > 1 else None


@dataclass(frozen=True)
class Winner:
    """The best trial or an ensemble, refitted on all the development data."""

    trial: int  # the best single trial
    test: dict[str, Any] | None
    refits: int  # above 1, an extended sweep has shown the test data to more than one winner
    explanations: list[dict[str, Any]]
    ensemble: dict[str, Any] | None  # if one was tried
    budget: list[float | None]  # the trials and seconds that it was chosen under
    ended_early: str | None = None  # why its search left some of its budget unused

    @property
    def is_ensemble(self) -> bool:
        return bool(self.ensemble and self.ensemble["kept"])

    @property
    def key(self) -> str:
        """Names its files."""
        return f"winner{self.refits}"

    def chosen(self, best: TrialRecord) -> dict[str, Any]:
        """Its `validation`, `patients`, `sources`, `confusion` and `cost`."""
        return self.ensemble if self.ensemble and self.is_ensemble else vars(best)

    def event_rule(self, best: TrialRecord) -> dict[str, Any] | None:
        return self.ensemble["event_rule"] if self.ensemble else best.event_rule

    def members(self, best: TrialRecord) -> list[dict[str, Any]]:
        alone = {"trial": best.number, "params": best.params, "weight": 1.0}
        return self.ensemble["members"] if self.ensemble else [alone]


def ranked(records: list[TrialRecord]) -> list[TrialRecord]:
    """The complete trials, best first. The earlier one wins a tie."""
    complete = [record for record in records if record.state == COMPLETE]
    return sorted(complete, key=lambda record: (-(record.score or 0.0), record.number))


def pareto_front(records: list[TrialRecord], objectives: list[str]) -> list[TrialRecord]:
    """The complete trials that no other beats in the score and in every cost, best first.

    A trial is quicker than another only by more than timings of one model differ.
    """
    front: list[TrialRecord] = []
    order = sorted(ranked(records), key=lambda r: (-(r.score or 0), *map(r.cost.get, objectives)))
    for record in order:
        most = {n: record.cost[n] * (_TIMING_NOISE if n == "predict_ms" else 1) for n in objectives}
        if not any(all(each.cost[n] <= most[n] for n in objectives) for each in front):
            front.append(record)
    return front
