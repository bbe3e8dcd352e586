"""Predict a selection one recording at a time, and score it as a sweep's test is scored."""

from dataclasses import asdict, replace
from typing import cast

import numpy as np

from eegsweep._progress import Reporter
from eegsweep._results.evaluations import Evaluation
from eegsweep._results.scores import EventSettings
from eegsweep.api._evaluating.selection import Selection, own_model
from eegsweep.api._evaluating.subject import Subject
from eegsweep.data import (
    Corpus,
    Recording,
    by_source,
    corpus_of,
    entry_of,
    folded,
    scored_windows,
)
from eegsweep.evaluation import (
    Evaluated,
    EventCounts,
    Predictions,
    Scorer,
    caveats,
    undivided,
)
from eegsweep.trainables import Admitted, FaultTally, admit, event_rule, judge, unchecked

_MAIN = ("balanced_accuracy", "sensitivity", "specificity", "event_sensitivity", "event_f1")
_UNFAMILIAR_SHOWN = 2  # of each source
_FAULTY_SHOWN = 2


def score(
    subject: Subject, selection: Selection, false_alarms: float | None, reporter: Reporter
) -> Evaluated:
    model, pairs = subject.model, selection.task.labelled
    rule, doubts = event_rule(model, false_alarms)
    admitted = [admit(model, recording) for recording, _ in pairs]
    recordings = [each.recording for each in admitted]
    labelled = tuple(zip(recordings, (stretches for _, stretches in pairs), strict=True))
    entries = [entry_of(each, stretches, each.name) for each, stretches in labelled]
    corpus = corpus_of(replace(selection.task, labelled=labelled), entries)
    predictions, is_passed, faults = _predict(subject, corpus, [r for r, _ in pairs], reporter)

    rule = rule if subject.space.score_by == "segment" else None
    metric = subject.space.metric
    scorer = Scorer(corpus, undivided(corpus), metric, rule is not None, 0)
    tested, (_, events) = scorer.test([predictions], [rule]), scorer.pool([predictions], [rule])
    for number, source in enumerate(corpus.sources[0]):
        own = predictions.take(corpus.source_at(predictions.ranges[:, 0]) == number)
        alarms = events and events.take(corpus.source_at(events.starts) == number)
        tested["sources"][source]["intervals"] = _intervals(scorer, own, alarms)
    warnings = [*selection.warnings, *doubts, *unchecked(model), *_input_warnings(admitted)]
    warnings += faults
    result: Evaluation = {
        "model": subject.name,
        "metric": metric,
        "positive": corpus.positive_name,
        "scores": tested["scores"],
        "interval": tested["interval"],
        "intervals": _intervals(scorer, predictions, events),
        "confusion": tested["confusion"],
        "sources": tested["sources"],
        "patients": tested["patients"],
        "event_rule": cast(EventSettings, asdict(rule)) if rule else None,
        "seen": selection.seen,
        "unfamiliar": [each.recording.name for each in admitted if each.unfamiliar],
        "warnings": [*warnings, *scorer.split.notices, *caveats(corpus)],
        "run_id": None,
        "report": None,
    }
    return Evaluated(result, corpus, predictions, recordings, rule, model._alarm_curve, is_passed)


def _predict(
    subject: Subject, corpus: Corpus, recordings: list[Recording], reporter: Reporter
) -> tuple[Predictions, np.ndarray, list[str]]:
    """Of recordings as they were read. Also whether each unit is passed over, and warnings."""
    model, score_by = subject.model, subject.space.score_by
    _, units = scored_windows(corpus, corpus.ranges, model.window_samples, score_by)
    edges, parts = np.searchsorted(units[:, 0], corpus.bounds), []
    is_passed, faults = np.zeros(len(units), bool), list[str]()
    with reporter.bar("Evaluating") as update:
        for number, recording in enumerate(recordings):
            update(number, len(recordings), f"{number} of {len(recordings)} files")
            rows, patient = slice(edges[number], edges[number + 1]), own_model(model, recording)
            if not len(own := units[rows] - corpus.bounds[number]):
                continue
            if score_by == "window":  # the papers' way of counting, in which every window counts
                conformed = model._conform(recording)
                spans = np.array([[0, conformed.n_samples]]) if model.uses_ica else own
                parts.append(model._predict(conformed, spans, own, patient))
                continue
            judged, tally = judge(model, recording, patient, own), FaultTally(model.channels)
            tally.add(judged)
            faults += tally.warnings(recording.name)[:1]
            parts.append(judged.probabilities if model.task else judged.answers)
            is_passed[rows] = judged.faults > 0 if model.task else False
    if len(faults) > _FAULTY_SHOWN:
        lost = f" In all, {is_passed.sum():,} s are passed over." if model.task else ""
        summary = f"{len(faults)} recordings hold signal that cannot be EEG.{lost}"
        faults = [summary, *faults[:_FAULTY_SHOWN]]
    found, window = np.concatenate(parts).astype(np.float32), model.window_samples / model.sfreq
    return Predictions(units, corpus.labels_at_middle(units), found, window), is_passed, faults


def _intervals(
    scorer: Scorer, predictions: Predictions, events: EventCounts | None
) -> dict[str, list[float]]:
    if len(np.unique(scorer.split.group_at(predictions.ranges[:, 0]))) < 2:
        return {}
    scores = scorer.scores(predictions, events)
    defined = [name for name in _MAIN if scores.get(name) is not None]
    return {name: scorer.interval(name, predictions, events) for name in defined}


def _input_warnings(admitted: list[Admitted]) -> list[str]:
    """Those of unfamiliar recordings all differ in their figures, so a few stand for them."""
    warnings = list(folded(w for a in admitted for w in a.warnings[: -1 if a.unfamiliar else None]))
    unlike = {each.recording: each.warnings[-1] for each in admitted if each.unfamiliar}
    for source, own in by_source(each.recording for each in admitted).items():
        if texts := [unlike[recording] for recording in own if recording in unlike]:
            warnings.append(
                f"{len(texts)} of the {len(own)} recordings of {source} are unfamiliar."
            )
            warnings += texts[:_UNFAMILIAR_SHOWN]
    return warnings
