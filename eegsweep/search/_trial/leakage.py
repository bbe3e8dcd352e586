"""Cross-validate one model under each kind of split."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError, SweepError
from eegsweep._results.leakage import LeakageScores
from eegsweep.features import temper
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.worker import Worker

SPLITS = ("window", "record", "patient")


def score_splits(
    problem: Problem, members: Sequence[dict[str, Any]], signals: Path, cache: StepCache
) -> Iterator[LeakageScores]:
    """Over all the data, since nothing is chosen. A split that it lacks gives the cause."""
    metric = problem.space.metric
    # Splitting by window leaves no events to score.
    metric = "balanced_accuracy" if problem.scorer.metric_needs_events else metric
    for by in SPLITS:
        split = problem.space.split.model_copy(update={"by": by, "per_patient": False})
        changes = {"split": split, "test": "none", "metric": metric, "seeds": 1}
        space = problem.space.model_copy(update=changes)
        block = max(problem.resolve(m["params"]).options.length(problem.corpus) for m in members)
        try:
            posed = Problem.pose(space, problem.trainables, problem.corpus, problem.seed, block)
        except InputError as error:
            yield {"by": by, "metric": metric, "scores": None, "cause": str(error)}
            continue
        worker, blended = Worker(posed, signals, cache, "cpu"), []
        for member in members:
            *_, scored = worker.run_trial(Job(member["trial"], member["params"]))
            if scored.predictions is None:
                raise SweepError(f"The winner failed when split by {by}:\n{scored.record.error}")
            predictions = scored.predictions
            own = temper(predictions.probabilities, member.get("temperature"), member.get("biases"))
            blended.append(member["weight"] * own)
        pooled = replace(predictions, probabilities=np.sum(blended, axis=0))
        tested = posed.scorer.test([pooled], [None])
        yield {
            "by": by,
            "metric": metric,
            "scores": tested["scores"],
            "interval": tested["interval"],
        }
