"""Values as the terminal, the report and a model's card all spell them."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

ANNOTATED_TASKS = ("detection", "prediction", "stages")
ANNOTATED_WINDOW = 4
CONFOUNDED = "The source alone predicts the label"  # how that notice starts


def plain_setting(params: Mapping[str, Any], task: str) -> dict[str, Any]:
    """With the window that `null` stands for."""
    plain = dict(params)
    if plain.get("window", 0) is None:
        plain["window"] = ANNOTATED_WINDOW if task in ANNOTATED_TASKS else "whole"
    return plain


def rounded(value: float, digits: int) -> str:
    """A parameter's value as text. 1.0 keeps its point, since a model may tell it from 1."""
    return repr(value) if value.is_integer() and abs(value) < 1e6 else f"{value:.{digits}g}"


def metric_name(metric: str, positive: str | None) -> str:
    """A metric's name, with its class where another class would give another score."""
    is_one_sided = positive and metric in ("sensitivity", "specificity", "precision")
    return f"{metric} for {positive}" if is_one_sided else metric


def one_sided_scores(positive: str | None) -> str:
    """A sentence that says which class they are about."""
    scores = "Sensitivity, specificity, precision and AUC"
    if positive is None:
        return f"{scores} are means over the classes, each against the rest."
    return f"{scores} take '{positive}' as the positive class."


def has_interval(ends: Sequence[float | None]) -> bool:
    """A single group gives the whole range, which says nothing."""
    return None not in ends and tuple(ends) not in ((0, 1), (-1, 1))


def interval(ends: Sequence[float]) -> str:
    return "{:.3f} to {:.3f}".format(*ends) if has_interval(ends) else "none"


def interval_phrase(ends: Sequence[float]) -> str:
    return (
        f"95% interval {interval(ends)}" if has_interval(ends) else "too few groups for an interval"
    )


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def rule_phrase(threshold: float, smoothing: int, min_duration: int) -> str:
    if threshold >= 1:
        return "It never raises an alarm, since no threshold did well enough."
    return (
        f"It raises an alarm when the probability of a seizure, averaged over {smoothing} s, "
        f"stays above a threshold of {threshold:g} for {min_duration} s."
    )


def trial_marks(number: int, ties: Sequence[int], reference: Mapping[str, Any] | None) -> list[str]:
    """What a leaderboard says beside a trial's number."""
    marks = ["tie"] * (number in ties)
    if reference and reference["trial"] == number:
        marks.append("paper" if reference["is_papers"] else "first")
    return marks


def listed(parts: Sequence[str]) -> str:
    """Phrases joined as in a sentence: a, b and c."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def duration(seconds: float) -> str:
    """Seconds as text: `0:01:30`, `3 days, 4:00:00` or `317 years`."""
    if (years := seconds / (365 * 86400)) >= 2:
        return f"{years:,.0f} years"
    return str(timedelta(seconds=round(seconds)))
