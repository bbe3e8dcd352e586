"""Fit a winner on all the development data, and test it once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from eegsweep.data import EventRule, Familiarity, LackingRows
from eegsweep.evaluation import Fold, Predictions
from eegsweep.features import temper
from eegsweep.search._problem.messages import Fit, FittedMember, Job, Refitted
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.pieces import Selection
from eegsweep.trainables import Member, Model, Pipeline, Rows, Sample, StoredModel, capped_rows

_EXPLAINED_WINDOWS = 400
_SAMPLE_WINDOWS = 6


def fit_share(data: FoldData, job: Job, share: int, is_frugal: bool) -> FittedMember:
    """The shares are the members, for each patient in turn if each has a model."""
    problem, corpus = data.problem.of_search(job.outer), data.problem.corpus
    place, number = divmod(share, len(job.members))
    part, chosen = problem.split.parts(problem.split.final)[place], job.members[number]
    member, pipeline = _fit_member(data, chosen["params"], part, is_frugal)
    member = replace(
        member,
        weight=chosen.get("weight", 1.0),
        temperature=chosen.get("temperature"),
        biases=chosen.get("biases"),
    )
    explanations = {}
    if job.outer is None and not place:
        with suppress(Exception):  # no picture may cost a result
            explanations = _explain(data, chosen["params"], pipeline, part)
    # The test scores the model as it comes back from storage, because that one is served.
    model = Model(_stored(data, job, [member]))
    counts = dict.fromkeys([0, corpus.may_lack] if part.scored else [])
    tested = [_test(data, model, chosen["params"], part, missing) for missing in counts]
    return FittedMember(member, explanations, tested)


def join_shares(data: FoldData, job: Job, shares: Sequence[FittedMember]) -> Refitted:
    stored = _stored(data, job, [each.member for each in shares])
    model, size = Model(stored), len(job.members)
    if job.outer is None:
        stored = replace(stored, familiarity=asdict(_familiarity(data)))
        if not model.uses_ica:
            stored = replace(stored, sample=_sample(data, model, shares[0].member.patient))
    pictures = dict[str, dict[str, Any]]()
    for each in shares:
        pictures = each.explanations | pictures
    parts = [shares[n : n + size] for n in range(0, len(shares), size) if shares[n].tested]
    if not parts:
        return Refitted(stored, None, None, list(pictures.values()))

    def blended(part: Sequence[FittedMember], kind: int) -> Predictions:
        members = model._members_for(part[0].member.patient)
        mean = model._blend(members, [each.tested[kind].probabilities for each in part])
        longest = max((each.tested[kind] for each in part), key=lambda own: float(own.window))
        return replace(longest, probabilities=mean.astype(np.float32))

    predictions, *lacking = (
        Predictions.join([blended(part, kind) for part in parts])
        for kind in range(len(parts[0][0].tested))
    )
    test = _scores(data.problem, job, predictions, lacking)
    return Refitted(stored, test, predictions, list(pictures.values()), *lacking)


def blend_fits(data: FoldData, job: Job, fits: Sequence[Fit]) -> Refitted:
    """An outer fold's test, from what each member predicted for it. Its model is left empty."""
    mean = sum(
        member.get("weight", 1.0)
        * temper(fit.predictions.probabilities, member.get("temperature"), member.get("biases"))
        for member, fit in zip(job.members, fits, strict=True)
    )
    blended = temper(np.asarray(mean), job.ensemble["temperature"] if job.ensemble else None)
    longest = max((fit.predictions for fit in fits), key=lambda own: float(own.window))
    predictions = replace(longest, probabilities=blended.astype(np.float32))
    return Refitted(
        _stored(data, job, []), _scores(data.problem, job, predictions, []), predictions, []
    )


def _scores(
    problem: Problem, job: Job, predictions: Predictions, lacking: Sequence[Predictions]
) -> dict[str, Any]:
    rule = EventRule(**job.event_rule) if job.event_rule else None
    return {"protocol": "holdout", **problem.scorer.test([predictions], [rule], lacking)}


def _stored(data: FoldData, job: Job, members: list[Member]) -> StoredModel:
    corpus = data.problem.corpus
    return StoredModel(
        corpus.classes,
        corpus.channels,
        corpus.sfreq,
        corpus.task if corpus.annotated else None,
        job.event_rule,
        members,
        job.ensemble["temperature"] if job.ensemble else None,
        corpus.may_lack,
        is_resampled=corpus.highpass is not None or not isinstance(data.problem.space.rate, str),
    )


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
        edition=trainable.edition,
        scores_ends=data.problem.scores_ends,
    )
    return member, pipeline


def _test(
    data: FoldData, model: Model, setting: dict[str, Any], part: Fold, missing: int
) -> Predictions:
    """Of a model with one member, before its temperature."""
    (member,), prepared = model._members_for(part.patient), data.windows(setting)
    rows = prepared.examples.scored_rows(part)
    windows: Rows = Selection(prepared.raw, rows)
    if missing:
        corpus = data.problem.corpus
        recordings = corpus.recording_at(prepared.examples.windows[rows, 0])
        windows = LackingRows(windows, recordings, corpus.channels, missing)
    return data.predictions(prepared, part, member.predict_windows(windows))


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
