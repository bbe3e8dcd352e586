"""Store a refitted model with what only the driver knows of it."""

from dataclasses import asdict, replace

from eegsweep.data import EventRule, Provenance
from eegsweep.evaluation import Predictions, alarm_curve
from eegsweep.search._problem.problem import Problem
from eegsweep.store import Sweep
from eegsweep.trainables import StoredModel

_SCORING = {"metric", "positive", "score_by", "labels", "traces"}


def save_model(
    model: StoredModel, sweep: Sweep, problem: Problem, key: int | str, validated: int | str
) -> None:
    """`validated` is the key of its out-of-fold predictions."""
    curve = None
    if model.event_rule:
        predictions = Predictions(**sweep.out_of_fold(validated))
        curve = asdict(alarm_curve(predictions, problem.corpus, EventRule(**model.event_rule)))
    entries = [
        problem.corpus.entries[number] for number in problem.split.trained_on(problem.corpus)
    ]
    replace(
        model,
        alarm_curve=curve,
        trained_on=asdict(Provenance.of(entries, sweep.definition.first_source)),
        scoring=problem.space.model_dump(mode="json", include=_SCORING)
        | {"seizure_class": problem.corpus.seizure_class},
    ).save(sweep.model_folder(key))
