"""Fit a winner on all the development data, and test it once."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from eegsweep.data import EventRule, Familiarity, LackingRows
from eegsweep.evaluation import Fold, Predictions
from eegsweep.search._problem.messages import Job, Refitted
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.pieces import Selection
from eegsweep.trainables import Member, Model, Pipeline, Rows, Sample, StoredModel, capped_rows

_EXPLAINED_WINDOWS = 400
_SAMPLE_WINDOWS = 6


def refit(data: FoldData, job: Job, is_frugal: bool) -> Refitted:
    problem, corpus = data.problem, data.problem.corpus
    chosen = job.members
    parts = problem.split.parts(problem.split.final)
    members, explanations = [], dict[str, dict[str, Any]]()
    for part in parts:
        for each in chosen:
            member, pipeline = _fit_member(data, each["params"], part, is_frugal)
            weight, temperature = each.get("weight", 1.0), each.get("temperature")
            members.append(replace(member, weight=weight, temperature=temperature))
            if job.outer is None and part is parts[0]:
                with suppress(Exception):  # no picture may cost a result
                    explanations = _explain(data, each["params"], pipeline, part) | explanations
    stored = StoredModel(
        corpus.classes,
        corpus.channels,
        corpus.sfreq,
        corpus.task if corpus.annotated else None,
        job.event_rule,
        members,
        job.ensemble["temperature"] if job.ensemble else None,
        corpus.may_lack,
        is_resampled=corpus.highpass is not None or not isinstance(problem.space.rate, str),
        familiarity=asdict(_familiarity(data)) if job.outer is None else None,
    )
    # The test scores the model as it comes back from storage, because that one is served.
    model, settings = Model(stored), [each["params"] for each in chosen]
    if job.outer is None and not model.uses_ica:
        stored = replace(stored, sample=_sample(data, model, members[0].patient))
    if not (parts := [part for part in parts if part.scored]):
        return Refitted(stored, None, None, list(explanations.values()))

    def predict(missing: int) -> Predictions:
        return Predictions.join([_test(data, model, settings, part, missing) for part in parts])

    predictions, lacking = predict(0), predict(corpus.may_lack) if corpus.may_lack else None
    rule = EventRule(**job.event_rule) if job.event_rule else None
    tested = problem.scorer.test([predictions], [rule], [lacking] if lacking else [])
    test = {"protocol": "holdout", **tested}
    return Refitted(stored, test, predictions, list(explanations.values()), lacking)


def _familiarity(data: FoldData) -> Familiarity:
    corpus, signals = data.problem.corpus, data.signals()
    recordings = (
        corpus.recording(number, signals) for number in data.problem.split.trained_on(corpus)
    )
    return Familiarity.of(recordings, corpus.highpass)


def _sample(data: FoldData, model: Model, patient: str | None) -> tuple[np.ndarray, np.ndarray]:
    """For `promote` to check the packaged model by. They come from the training side."""
    corpus = data.problem.corpus
    numbers = list(data.problem.split.trained_on(corpus))
    windows = []
    for place in np.linspace(0, len(numbers) - 1, _SAMPLE_WINDOWS, dtype=int):
        recording = corpus.recording(numbers[place], data.signals())
        samples = recording.signal.read(0, min(recording.n_samples, model.window_samples))
        lack = model.window_samples - samples.shape[1]
        windows.append(np.pad(samples, [(0, 0), (0, lack)], mode="wrap"))
    return np.stack(windows), model.predict_proba(windows, patient=patient)


def _fit_member(
    data: FoldData, setting: dict[str, Any], part: Fold, is_frugal: bool
) -> tuple[Member, Pipeline]:
    (trainable, options, params), prepared = data.problem.resolve(setting), data.windows(setting)
    pipeline = data.fold_fit(
        setting, part, np.empty(0, dtype=np.int64), is_frugal=is_frugal
    ).fit_all()
    member = Member(
        trainable=trainable.name,
        params=trainable.with_defaults(params),
        window_samples=prepared.examples.length,
        filters=asdict(prepared.filtered.filters),
        patient=part.patient,
        state=pipeline.get_state(),
        ica=options.ica,
        code=asdict(trainable.function) if trainable.function else None,
    )
    return member, pipeline


def _test(
    data: FoldData, model: Model, settings: list[dict[str, Any]], part: Fold, missing: int
) -> Predictions:
    members, predicted = model._members_for(part.patient), []
    for member, setting in zip(members, settings, strict=True):
        prepared = data.windows(setting)
        rows = prepared.examples.scored_rows(part)
        windows: Rows = Selection(prepared.raw, rows)
        if missing:
            corpus = data.problem.corpus
            recordings = corpus.recording_at(prepared.examples.windows[rows, 0])
            windows = LackingRows(windows, recordings, corpus.channels, missing)
        predicted.append(data.predictions(prepared, part, member.predict_windows(windows)))
    blended = model._blend(members, [each.probabilities for each in predicted])
    return replace(predicted[0], probabilities=blended.astype(np.float32))


def _explain(
    data: FoldData, setting: dict[str, Any], pipeline: Pipeline, part: Fold
) -> dict[str, dict[str, Any]]:
    corpus, prepared = data.problem.corpus, data.windows(setting)
    rows = prepared.examples.training_rows(part)
    rows = rows[capped_rows(prepared.examples.labels[rows], _EXPLAINED_WINDOWS, seed=0)]
    seconds = prepared.examples.length / corpus.sfreq
    sample = Sample(prepared.examples.labels[rows], corpus.classes, tuple(corpus.channels), seconds)
    whose = f" ({part.patient})" if part.patient else ""
    return {
        each.name: asdict(each) | {"title": each.title + whose}
        for each in pipeline.explain(Selection(prepared.filtered, rows), sample)
    }
