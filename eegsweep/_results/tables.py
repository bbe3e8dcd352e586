"""Sweeps as a table for a paper."""

from typing import TypedDict

from eegsweep._results.ablations import Ablation


class TableScore(TypedDict):
    """One sweep's place in a table of methods.

    Attributes:
        sweep: Its name in the home.
        method: What it searched.
        data: The names of its sources.
        task: `detection`, `prediction` or `stages`, or the classes of labelled segments.
        split_by: `source`, `patient`, `record`, `time` or `window`.
        metric: What `score` measures.
        on: `holdout` or `nested` for a test, or `validation` if the sweep kept none.
        score: Its winner's score; None if that is undefined.
        interval: The two ends of the test's 95% interval; None if there is none.
        paper: The figure of the method's paper; None on any but that paper's whole set and task.
        paper_metric: What that figure measures.
        paper_split_by: What the paper split by.
    """

    sweep: str
    method: str
    data: str
    task: str
    split_by: str
    metric: str
    on: str
    score: float | None
    interval: list[float] | None
    paper: float | None
    paper_metric: str | None
    paper_split_by: str | None


class Table(TypedDict):
    """What `table` returns.

    Attributes:
        format: `markdown`, `latex` or `csv`.
        text: The tables in that format.
        scores: The numbers of each sweep that is no ablation, as fractions.
        ablations: Those of each ablation.
    """

    format: str
    text: str
    scores: list[TableScore]
    ablations: list[Ablation]
