"""A model's card, in Markdown: a version's description, and a saved folder's README."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from eegsweep._results.evaluations import Evaluation
from eegsweep._results.models import CalibrationScores
from eegsweep._wording import counted, has_interval, rule_phrase
from eegsweep.data import SIMULATED
from eegsweep.store import Sweep, with_hours
from eegsweep.trainables import StoredModel

_LONGEST = 5000  # MLflow's
_WARNINGS, _WARNING = 1500, 400  # characters for all and for each, so that evaluations still fit
_NOWHERE = "- It has not been evaluated on other data."
_RULE, _EVALUATED = "- **Alarm rule:**", "- **Evaluated on"
_RESEARCH = "For research only: no medical device."

_Scores = Mapping[str, float | None]


def model_card(
    sweep: Sweep, model: StoredModel, what: str, validation: _Scores, test: Mapping[str, Any] | None
) -> str:
    definition, split = sweep.definition, sweep.definition.split
    metric, data = definition.space["metric"], definition.data
    sources = ", ".join(map(_plain, definition.sources or [definition.first_source]))
    made_up = ""
    if SIMULATED in data["layout"].split(", "):
        made_up = " **Simulated EEG is among them, so the scores say nothing of real patients.**"
    leak = " This split leaks, so the scores are too high." if split["leaky"] else ""
    if definition.test_is_seen:
        leak += " The test is not clean: an earlier sweep chose its first settings on that data."
    positive = f" The positive one is {_plain(data['positive'])}." if data.get("positive") else ""
    tested, events = "not tested", _events("in validation, which flatters it", validation)
    if test:
        tested = f"test {_score(test['scores'][metric], test['interval'])}, {test['protocol']}"
        tested += f", on {_test_size(split, test)}"
        events = _events("in the test", with_hours(test["scores"], test["confusion"]))
    lines = [
        f"{what} of sweep {_plain(sweep.name)}, refitted. {_RESEARCH}",
        "",
        f"- **Data:** {data['recordings']} recordings of {sources}.{made_up} "
        f"The classes are {', '.join(map(_plain, model.classes))}.{positive}",
        f"- **Split:** by {split['by']}, into {len(split['folds'])} folds.{leak}",
        f"- **Scores ({_plain(metric)}):** validation {validation[metric]:.3f}; {tested}.",
        *events,
        *_own_lines(model),
        *_warnings("The sweep's warnings", definition.notices),
        _NOWHERE,
    ]
    return "\n".join(lines)[:_LONGEST]


def completed(card: str, model: StoredModel) -> str:
    """A card with what the model itself can tell, where it is missing or of an earlier release."""
    card = card.rstrip() or f"{_RESEARCH}\n\n- Its data and its scores did not come with it."
    lacking = [line for line in _own_lines(model) if line.partition(":**")[0] not in card]
    return "\n".join([card, *lacking])


def calibrated_card(parents: str, model: StoredModel, found: CalibrationScores) -> str:
    """The parent's card, without what no longer holds, and then the calibration."""
    metric, groups = found["metric"], counted(found["groups"], found["by"])
    before, after = (_score(side.get(metric)) for side in (found["before"], found["after"]))
    lines = [
        f"- **Calibrated on {_plain(', '.join(found['sources']))}:** {groups}, each scored by a "
        f"fit to the others. {_plain(metric)} {before} before, and {after} after.",
        *_events("there, before", found["before"]),
        *_events("there, after", found["after"]),
        *(line for line in _own_lines(model) if line.startswith(_RULE)),
        *_warnings("The calibration's warnings", found["warnings"]),
        _NOWHERE,
    ]
    head = f"Calibrated from {_plain(found['parent'])}. Scores above the last calibration are "
    head += "those of the model before it.\n"
    kept = [
        line.replace(_EVALUATED, "- **Before that, evaluated on")
        for line in parents.splitlines()
        if not line.startswith((_RULE, _NOWHERE))
    ]
    while kept and len("\n".join([head, *kept, *lines])) > _LONGEST:
        kept.pop()
    return "\n".join([head, *kept, *lines])[:_LONGEST]


def with_evaluation(card: str, where: str, found: Evaluation) -> str:
    """What the user has written in it stays. The version's tags hold what no longer fits."""
    start, metric = f"{_EVALUATED} {_plain(where)}:**", found["metric"]
    line = f"{start} {_plain(metric)} {_score(found['scores'].get(metric), found['interval'])}"
    line += f", on {counted(len(found['patients']), 'patient')}." if found["patients"] else "."
    if (rule := found["event_rule"]) and (events := _event_phrase(found["scores"])):
        line += f" At a threshold of {rule['threshold']:g}: {events}."
    kept = [each for each in card.splitlines() if not each.startswith((start, _NOWHERE))]
    longer = "\n".join([*kept, line])
    return longer if len(longer) <= _LONGEST else card


def _own_lines(model: StoredModel) -> list[str]:
    names = dict.fromkeys(PurePath(member.trainable).name for member in model.members)
    method = ", ".join(map(_plain, names))
    if patients := {member.patient for member in model.members} - {None}:
        method += f", with a model for each of {counted(len(patients), 'patient')}"
    elif len(model.members) > 1:
        method = f"an ensemble of {len(model.members)} trials: {method}"
    else:
        setting = ", ".join(f"{name}={value}" for name, value in model.members[0].params.items())
        method += f" ({_plain(_cut(setting))})" if setting else ""
    if any(member.ica for member in model.members):
        method += ", after ICA, so it takes whole recordings only"
    seconds = max(member.window_samples for member in model.members) / model.sfreq
    lack = f" A file may lack {model.may_lack} of them." if model.may_lack else ""
    channels = ", ".join(map(_plain, model.channels[:32])) + ", ..." * (len(model.channels) > 32)
    lines = [
        f"- **Method:** {method}.",
        f"- **Input:** windows of {seconds:.3g} s at {model.sfreq:g} Hz, in microvolts, with the "
        f"channels {channels}.{lack}",
    ]
    return [*lines, f"{_RULE} {rule_phrase(**vars(model.rule))}"] if model.rule else lines


def _test_size(split: Mapping[str, Any], test: Mapping[str, Any]) -> str:
    if patients := test.get("patients"):
        is_new = split["by"] in ("patient", "source")
        return counted(len(patients), "patient") + " that it was also trained on" * (not is_new)
    groups = sum(map(len, split["folds"])) if split["nested"] else len(split["test"])
    noun = "period" if split["by"] == "time" else split["by"]
    return f"{counted(groups, noun)}, of an unknown number of patients"


def _events(where: str, scores: _Scores) -> list[str]:
    phrase = _event_phrase(scores)
    return [f"- **Events {where}:** {phrase}."] if phrase else []


def _event_phrase(scores: _Scores) -> str:
    """Empty without the hours, since a rate of false alarms would mislead without them."""
    rate, hours = scores.get("false_alarms_per_day"), scores.get("hours_scored")
    if rate is None or hours is None:
        return ""
    parts = [
        f"{name} {value:.2f}"
        for name in ("sensitivity", "precision", "F1")
        if (value := scores.get(f"event_{name.lower()}")) is not None
    ]
    parts.append(f"{rate:,.1f} false alarms a day, from {hours:,.2f} hours")
    if (delay := scores.get("detection_delay")) is not None:
        parts.append(f"a median detection delay of {delay:.0f} s")
    return "; ".join(parts)


def _warnings(title: str, warnings: Sequence[str]) -> list[str]:
    lines = [f"    - {_plain(_cut(' '.join(text.split())))}" for text in warnings]
    while sum(map(len, lines)) > _WARNINGS:
        lines.pop()
    rest = len(warnings) - len(lines)
    more = [f"    - And {rest} more, for which there is no room."] if rest else []
    return [f"- **{title}:**", *lines, *more] if warnings else []


def _cut(text: str) -> str:
    return text if len(text) <= _WARNING else f"{text[:_WARNING]}..."


def _score(score: float | None, interval: Sequence[float | None] = (None, None)) -> str:
    if score is None:
        return "undefined"
    low, high = interval
    known = f" (95% interval {low:.3f} to {high:.3f})" if has_interval(interval) else ""
    return f"{score:.3f}{known}"


def _plain(name: str) -> str:
    """With no Markdown in it. An underscore within a word is none."""
    return re.sub(r"([*`<>\[\]\\])", r"\\\1", name)
