"""A version's description in the registry: a short model card, in Markdown."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from eegsweep._wording import has_interval
from eegsweep.store import Sweep
from eegsweep.trainables import StoredModel

_LONGEST = 5000
_NOWHERE = "It has not been evaluated on other data."


def model_card(
    sweep: Sweep,
    model: StoredModel,
    what: str,
    validation: Mapping[str, float | None],
    test: Mapping[str, Any] | None,
) -> str:
    definition, split = sweep.definition, sweep.definition.split
    metric, data = definition.space["metric"], definition.data
    sources = ", ".join(map(_plain, definition.sources or [definition.first_source]))
    seconds = max(member.window_samples for member in model.members) / model.sfreq
    tested = "not tested"
    if test:
        tested = f"test {_score(test['scores'][metric], test['interval'])}, {test['protocol']}"
    leak = " This split leaks, so the scores are too high." if split["leaky"] else ""
    if definition.test_is_seen:
        leak += " The test is not clean: an earlier sweep chose its first settings on that data."
    lack = f" A file may lack {model.may_lack} of them." if model.may_lack else ""
    channels = ", ".join(map(_plain, model.channels[:32])) + ", ..." * (len(model.channels) > 32)
    positive = f" The positive one is {_plain(data['positive'])}." if data.get("positive") else ""
    lines = [
        f"{what} of sweep {_plain(sweep.name)}, refitted. For research only: no medical device.",
        "",
        f"- **Data:** {data['recordings']} recordings of {sources}. "
        f"The classes are {', '.join(map(_plain, model.classes))}.{positive}",
        f"- **Split:** by {split['by']}, into {len(split['folds'])} folds.{leak}",
        f"- **Scores ({_plain(metric)}):** validation {validation[metric]:.3f}; {tested}.",
        f"- **Input:** windows of {seconds:.3g} s at {model.sfreq:g} Hz, in microvolts, with the "
        f"channels {channels}.{lack}",
        f"- {_NOWHERE}",
    ]
    return "\n".join(lines)[:_LONGEST]


def with_evaluation(
    card: str, where: str, metric: str, score: float | None, interval: Sequence[float | None]
) -> str:
    """What the user has written in it stays. The version's tags hold what no longer fits."""
    start = f"- **Evaluated on {_plain(where)}:**"
    kept = [each for each in card.splitlines() if not each.startswith((start, f"- {_NOWHERE}"))]
    longer = "\n".join([*kept, f"{start} {_plain(metric)} {_score(score, interval)}."])
    return longer if len(longer) <= _LONGEST else card


def _score(score: float | None, interval: Sequence[float | None]) -> str:
    if score is None:
        return "undefined"
    low, high = interval
    known = f" (95% interval {low:.3f} to {high:.3f})" if has_interval(interval) else ""
    return f"{score:.3f}{known}"


def _plain(name: str) -> str:
    """With no Markdown in it. An underscore within a word is none."""
    return re.sub(r"([*`<>\[\]\\])", r"\\\1", name)
