"""The report of an evaluation."""

from eegsweep._results.evaluations import Evaluation
from eegsweep._wording import counted, interval, interval_phrase, one_sided_scores
from eegsweep.evaluation import FEW_TEST_GROUPS, Evaluated, alarm_curve
from eegsweep.report._html.common import (
    ALARMS,
    alarms_section,
    banner,
    guarded,
    patients_section,
    predictions_sections,
    sources_section,
    verdict_section,
)
from eegsweep.report._html.document import document
from eegsweep.report._html.traces import TITLE, traces_section
from eegsweep.report._markup import Html, caption, decimal, folded, section, table, tag, words


def render_evaluation(evaluated: Evaluated, traces: bool) -> bytes:
    result, corpus, predictions = evaluated.result, evaluated.corpus, evaluated.predictions
    facts = [
        f"{', '.join(result['sources'])} ({corpus.task})",
        counted(len(corpus.entries), "recording"),
        *([counted(len(result["patients"]), "patient")] if result["patients"] else []),
        f"{counted(len(corpus.channels), 'channel')} at {corpus.sfreq:g} Hz",
    ]
    parts = [
        banner(result["model"], facts, "eegsweep evaluation"),
        _verdict(evaluated),
        sources_section({"test": result["sources"]}, result["metric"]),
        guarded(ALARMS, lambda: _alarms(evaluated)),
        guarded(TITLE, lambda: _traces(evaluated)) if traces else Html(),
        predictions_sections(predictions, corpus, f"{_units(evaluated)}."),
        patients_section({"test": result["patients"]}, result["metric"]),
        _recordings(result),
    ]
    return document(result["model"], parts)


def _units(evaluated: Evaluated) -> str:
    corpus, ranges = evaluated.corpus, evaluated.predictions.ranges
    noun = "segment" if len(ranges) == len(corpus.entries) and not corpus.annotated else "window"
    if corpus.annotated and (ranges[:, 1] - ranges[:, 0]).max() < corpus.sfreq + 1:
        noun = "second"
    return counted(len(ranges), noun)


def _verdict(evaluated: Evaluated) -> Html:
    result, entries = evaluated.result, evaluated.corpus.entries
    metric, scores, intervals = result["metric"], result["scores"], result["intervals"]
    n_groups = len({entry.patient or entry.record for entry in entries})
    is_rough = n_groups < FEW_TEST_GROUPS
    meaning = f"On {counted(n_groups, 'patient' if result['patients'] else 'record')}."
    if result["seen"]:
        meaning += f" It leaves out {counted(len(result['seen']), 'recording')} as seen."
    if is_rough:
        meaning += " With so few, the score is rough and an interval too narrow."
    if len(set(evaluated.predictions.labels.tolist())) == 1:
        only = evaluated.corpus.classes[evaluated.predictions.labels[0]]
        meaning += f" All of the data is {only}, so this says nothing of the other classes."
    has_interval = n_groups > 1 and scores.get(metric) is not None
    badge = tag("span", "rough", kind="badge") if is_rough else None
    score = [
        tag("h2", words(metric)[0].upper() + words(metric)[1:]),
        tag("p", decimal(scores.get(metric)), badge, kind="big"),
        *[tag("p", interval_phrase(result["interval"]), kind="interval")] * has_interval,
        caption(meaning),
        caption(one_sided_scores(evaluated.corpus.positive_name)),
    ]
    rows = [
        [words(name), decimal(value), interval(intervals[name]) if name in intervals else ""]
        for name, value in scores.items()
    ]
    listing = table(["", "score", "95% interval" if intervals else ""], rows)
    return verdict_section(score, listing, result["warnings"])


def _alarms(evaluated: Evaluated) -> Html:
    if not (rule := evaluated.rule):
        return Html()
    curves = {"this data": alarm_curve(evaluated.predictions, evaluated.corpus, rule)}
    if evaluated.validated_curve:
        curves["validation"] = evaluated.validated_curve
    return alarms_section(curves, rule)


def _traces(evaluated: Evaluated) -> Html:
    parts = [(evaluated.predictions, evaluated.rule)]
    return traces_section(parts, evaluated.corpus, evaluated.recordings.__getitem__, "")


def _recordings(result: Evaluation) -> Html:
    kinds = {
        "left out, because the model knows them or their patients": result["seen"],
        "unlike the model's training data, and scored all the same": result["unfamiliar"],
    }
    return section(
        "Recordings to know about",
        *(
            folded(f"{counted(len(names), 'recording')} {why}", caption(", ".join(names)))
            for why, names in kinds.items()
            if names
        ),
    )
