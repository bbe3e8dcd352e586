"""Fit a winner on all the development data, and test it once."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from eegsweep.data._prepare.event_rule import EventRule
from eegsweep.evaluation._examples import Predictions
from eegsweep.evaluation._splits.types import Fold
from eegsweep.search._problem.messages import Job, Refitted
from eegsweep.search._trial.fold_data import Workbench
from eegsweep.search._trial.fold_fit import Selection
from eegsweep.trainables._fitted.model import Model
from eegsweep.trainables._fitted.stored import Member, StoredModel
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.explanation import Sample
from eegsweep.trainables._graph.pipeline import Pipeline

_EXPLAINED_WINDOWS = 400


def refit(bench: Workbench, job: Job) -> Refitted:
    problem, corpus = bench.problem, bench.problem.corpus
    chosen = job.members
    parts = problem.split.parts(problem.split.final)
    members, explanations = [], dict[str, dict[str, Any]]()
    for part in parts:
        for each in chosen:
            member, pipeline = _fit_member(bench, each["params"], part)
            weight, temperature = each.get("weight", 1.0), each.get("temperature")
            members.append(replace(member, weight=weight, temperature=temperature))
            if job.outer is None and part is parts[0]:
                explanations = _explain(bench, each["params"], pipeline, part) | explanations
    stored = StoredModel(
        corpus.classes,
        corpus.channels,
        corpus.sfreq,
        corpus.task if corpus.annotated else None,
        job.event_rule,
        members,
        job.ensemble["temperature"] if job.ensemble else None,
    )
    # The test scores the model as it comes back from storage, because that one is served.
    model, settings = Model(stored), [each["params"] for each in chosen]
    tested = [_test(bench, model, settings, part) for part in parts if part.scored]
    if not tested:
        return Refitted(stored, None, None, list(explanations.values()))
    predictions = Predictions.join(tested)
    rule = EventRule(**job.event_rule) if job.event_rule else None
    test = {"protocol": "holdout", **problem.scorer.test([predictions], [rule])}
    return Refitted(stored, test, predictions, list(explanations.values()))


def _fit_member(bench: Workbench, setting: dict[str, Any], part: Fold) -> tuple[Member, Pipeline]:
    (trainable, preparation, params), table = bench.problem.resolve(setting), bench.table(setting)
    pipeline = bench.fold_fit(setting, part, np.empty(0, dtype=np.int64)).fit_all()
    member = Member(
        trainable=trainable.name,
        params=trainable.with_defaults(params),
        window_samples=table.examples.length,
        filters=asdict(table.filtered.filters),
        patient=part.patient,
        state=pipeline.get_state(),
        ica=preparation.ica,
    )
    return member, pipeline


def _test(
    bench: Workbench, model: Model, settings: list[dict[str, Any]], part: Fold
) -> Predictions:
    members, predicted = model._members_for(part.patient), []
    for member, setting in zip(members, settings, strict=True):
        table = bench.table(setting)
        windows = Selection(table.raw, table.examples.scored_rows(part))
        predicted.append(bench.predictions(table, part, member.predict_windows(windows)))
    blended = model._blend(members, [each.probabilities for each in predicted])
    return replace(predicted[0], probabilities=blended.astype(np.float32))


def _explain(
    bench: Workbench, setting: dict[str, Any], pipeline: Pipeline, part: Fold
) -> dict[str, dict[str, Any]]:
    corpus, table = bench.problem.corpus, bench.table(setting)
    rows = table.examples.training_rows(part)
    rows = rows[capped_rows(table.examples.labels[rows], _EXPLAINED_WINDOWS, seed=0)]
    seconds = table.examples.length / corpus.sfreq
    sample = Sample(table.examples.labels[rows], corpus.classes, tuple(corpus.channels), seconds)
    whose = f" ({part.patient})" if part.patient else ""
    return {
        each.name: asdict(each) | {"title": each.title + whose}
        for each in pipeline.explain(Selection(table.filtered, rows), sample)
    }
