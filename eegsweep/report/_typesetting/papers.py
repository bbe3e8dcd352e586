"""The figure that a method's paper gives for a sweep's data and task."""

from collections import Counter

from eegsweep.report._results import Results
from eegsweep.search_spaces import Experiment, load_paper, papers

_ALL_OF_BONN = "Z,O,N,F,S"


def papers_experiment(results: Results) -> Experiment | None:
    """The paper's experiment that is nearest to a sweep in its metric and split.

    None unless the sweep ran on the paper's whole set.
    """
    data, method = results.definition.data, results.space.trainable
    if method not in papers():
        return None
    paper, classes, hours = load_paper(method), _classes(data["task"]), Counter[str | None]()
    fitting = [
        each
        for each in paper.experiments
        if each.data == data["layout"] and _classes(each.task or _ALL_OF_BONN) == classes
    ]
    if not fitting:
        return None
    for entry in results.corpus.entries:
        hours.update({entry.patient: entry.n_samples / results.corpus.sfreq / 3600})
    share = sum(map(len, classes)) / len(_classes(_ALL_OF_BONN)) if data["layout"] == "bonn" else 1
    # The first is the whole method, and one that sets other values is an ablation of it.
    whole = [e for e in fitting if e.set == fitting[0].set and paper.is_whole(e, hours, share)]
    by = results.definition.split["by"]
    return min(
        whole,
        key=lambda e: (e.metric != results.metric, e.protocol["split.by"] != by),
        default=None,
    )


def _classes(task: str) -> set[frozenset[str]]:
    return {frozenset(part.split("+")) for part in task.split(",")}
