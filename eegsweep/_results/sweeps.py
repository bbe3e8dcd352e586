"""A sweep's summary, and the files that are written from it."""

from typing import Literal, TypedDict

from eegsweep._results.findings import ParameterImportance, ReferenceSetting
from eegsweep._results.leakage import LeakageScores
from eegsweep._results.scores import EnsembleSummary, HeldOutSummary, TrialSummary

# mypy checks these keys too, and would refuse `sum(counts.values())` of a TypedDict.
TrialCounts = dict[Literal["complete", "pruned", "failed"], int]


class SweepData(TypedDict):
    """The data that a sweep ran on.

    Attributes:
        source: An absolute path, `simulated` or `memory`. Several are joined by commas.
        sources: Each source's path by its name; empty for data in memory, or a format 1 sweep.
        layout: The layout that it was read as.
        task: `detection`, `prediction` or `stages`, or the classes of labelled segments.
        classes: The classes, in the order of the probabilities.
        positive: The class that sensitivity, specificity, precision and AUC are about; None if
            they are means over the classes.
        channels: The channels that were used, in order.
        sfreq: The rate in Hz.
        recordings: How many recordings or segments were used.
        fingerprint: A digest of the signals, channels, labels and groups.
        may_lack: How many of the channels a recording may lack.
    """

    source: str
    sources: dict[str, str]
    layout: str
    task: str
    classes: list[str]
    positive: str | None
    channels: list[str]
    sfreq: float
    recordings: int
    fingerprint: str
    may_lack: int


class SplitSummary(TypedDict):
    """How a sweep divided its data.

    Attributes:
        by: What a group is: `source`, `patient`, `record`, `time` or `window`.
        folds: The names of the groups that each fold scores.
        test: The names of the groups held out; empty if the test is nested, or there is none.
        nested: Whether the search was repeated inside each fold.
        per_patient: Whether every patient has their own model.
        leaky: Whether it is by window, which flatters the scores.
        fingerprint: A digest that is equal for equal splits.
    """

    by: str
    folds: list[list[str]]
    test: list[str]
    nested: bool
    per_patient: bool
    leaky: bool
    fingerprint: str


class SweepOverview(TypedDict):
    """A sweep, as `list_sweeps` gives it.

    Attributes:
        name: Its name in the home.
        state: `running`, `interrupted`, `failed` or `finished`.
        created: When it began, in seconds since 1970.
        seconds: How long it has run in all.
        trainable: The method that it searches.
        data: What it ran on.
        tracking_uri: The MLflow that holds its runs, without any password.
        run_id: Its parent run in MLflow; None until that is written.
        metric: What it maximises: a key of each `validation` and `scores`.
        leaky: Whether it is split by window, which flatters the scores.
        trials: How many of its trials are `complete`, `pruned` and `failed`.
        rungs: How many of them stand on each rung, lowest first; empty if it has no rungs.
        best: The best complete trial so far; None if there is none.
        test: The winner's test; None until it finishes, or if it keeps no test.
        ensemble: The blend that was tried; None if none was.
        pareto: The trials that none beats in score and cost; None without `objectives`.
        leakage: The winner under each split; None until `leakage` is called.
        extended: Whether its test data has scored more than one winner.
        ended_early: Why it left part of its budget unused: it was stopped, or had nothing to gain.
        notices: What a reader of its scores should know.
        error: Why it failed; None if it did not.
    """

    name: str
    state: str
    created: float
    seconds: float
    trainable: str
    data: SweepData
    tracking_uri: str
    run_id: str | None
    metric: str
    leaky: bool
    trials: TrialCounts
    rungs: list[int]
    best: TrialSummary | None
    test: HeldOutSummary | None
    ensemble: EnsembleSummary | None
    pareto: list[TrialSummary] | None
    leakage: list[LeakageScores] | None
    extended: bool
    ended_early: str | None
    notices: list[str]
    error: str | None


class SweepSummary(SweepOverview):
    """What `run`, `resume` and `show` return: the keys of `SweepOverview`, and these.

    Attributes:
        split: How it divided its data.
        leaderboard: Up to ten complete trials, best first.
        ties: The other complete trials that the data cannot tell from the best, best first.
        reference: The paper's or the first setting against the best; None if no trial had it.
        importance: For each parameter that varied, the largest first. With families, a name is
            `family.parameter`.
        conclusions: What `ties`, `reference` and `importance` show, in sentences.
    """

    split: SplitSummary
    leaderboard: list[TrialSummary]
    ties: list[int]
    reference: ReferenceSetting | None
    importance: dict[str, ParameterImportance]
    conclusions: list[str]


class WrittenReport(TypedDict):
    """What `write_report` returns.

    Attributes:
        name: The sweep.
        path: The HTML file's absolute path.
        figures: That of each figure's file, if they were asked for.
    """

    name: str
    path: str
    figures: list[str]


class ExportedTrials(TypedDict):
    """What `export` returns.

    Attributes:
        name: The sweep.
        path: The CSV file's absolute path.
        trials: How many rows it has, with those of any outer folds.
    """

    name: str
    path: str
    trials: int
