"""The top of the report: the score, what it is worth, and the model that earned it."""

from datetime import UTC, datetime
from pathlib import Path

from eegsweep._results.scores import HeldOutSummary
from eegsweep._wording import counted, interval_phrase, one_sided_scores
from eegsweep.evaluation import FEW_TEST_GROUPS
from eegsweep.report._html.common import banner, verdict_section
from eegsweep.report._markup import Html, caption, chips, decimal, section, table, tag, words
from eegsweep.report._results import Results
from eegsweep.store import COMPLETE, FINISHED, without_password


def header(results: Results) -> Html:
    definition, status = results.definition, results.status
    counts = results.summary["trials"]
    ended = ", ".join(f"{n:,} {state}" for state, n in counts.items() if n and state != COMPLETE)
    data = ", ".join(definition.sources) if len(definition.sources) > 1 else None
    facts = [
        f"{data or Path(definition.source).name} ({definition.data['task']})",
        f"split by {definition.split['by']}",
        counted(sum(counts.values()), "trial") + (f" ({ended})" if ended else ""),
        f"{status.state} after {_duration(status.elapsed)}",
        f"{datetime.fromtimestamp(definition.created, UTC):%Y-%m-%d}",
    ]
    return banner(results.sweep.name, facts, "eegsweep report")


def verdict(results: Results) -> Html:
    test, chosen = results.test, results.chosen
    notices = [*_warnings(results), *results.summary["notices"]]
    score = _tested(results, test) if test else _untested(results)
    sides = {"test": test and test["scores"], "validation": chosen and chosen["validation"]}
    columns = {side: scores for side, scores in sides.items() if scores}
    rows = [
        [words(name), *(decimal(scores.get(name)) for scores in columns.values())]
        for name in next(iter(columns.values()), ())
    ]
    if rows:
        score.append(caption(one_sided_scores(results.corpus.positive_name)))
    return verdict_section(score, table(["", *columns], rows) if rows else None, notices)


def _tested(results: Results, test: HeldOutSummary) -> list[Html]:
    is_leaky, groups = results.summary["leaky"], counted(results.test_groups, results.group_noun)
    flags = ["leaky"] * is_leaky + ["rough"] * (results.test_groups < FEW_TEST_GROUPS)
    if is_leaky:
        meaning = "This score is leaky: the split is by window, so it says nothing of new data."
    elif results.definition.split["by"] == "source":
        meaning = f"Pooled over {groups}, each predicted by a search that never saw its source."
    elif test["protocol"] == "nested":
        meaning = f"Pooled over {groups}, each predicted by a search that never saw it."
    else:
        meaning = f"On {groups} that the search never saw."
    if "rough" in flags:
        meaning += " With so few, the score is rough, and any interval too narrow."
    if not is_leaky:
        meaning += " Report this score: validation chose the winner, so it flatters it."
    badges = [tag("span", flag, kind="badge") for flag in flags]
    return [
        tag("h2", f"Test {words(results.metric)}"),
        tag("p", decimal(test["scores"][results.metric]), *badges, kind="big"),
        tag("p", interval_phrase(test["interval"]), kind="interval"),
        caption(meaning),
    ]


def _untested(results: Results) -> list[Html]:
    if results.definition.ablation:
        cause = "An ablation never touches the test."
    elif results.definition.space["test"] == "none":
        cause = "The sweep held no data out for a test."
    else:
        cause = "The test comes when the search has ended and its winner is refitted."
    if results.chosen:
        cause += " Validation chose the best trial, so it flatters it."
    if results.summary["leaky"]:
        cause += " It is also leaky: the split is by window."
    return [tag("h2", "There is no test score"), caption(cause)]


def _warnings(results: Results) -> list[str]:
    status, found = results.status, []
    if status.state != FINISHED:
        found.append(f"The sweep's state is {status.state}. This report shows its trials so far.")
    if status.error:
        found.append("It stopped with: " + without_password(status.error).partition("\n")[0])
    return found


def winner_section(results: Results) -> Html:
    chosen, tried = results.chosen, results.summary["ensemble"]
    if not chosen:
        return section("Winner", tag("p", "No trial is complete."))
    cost = chosen["cost"]
    text = (
        f"{cost['parameters']:,} parameters, {cost['model_bytes'] / 1e3:,.1f} kB, "
        f"{cost['predict_ms']:.1f} ms a window."
    )
    if tried and tried["validation"]:
        blend, alone = (tried[key][results.metric] or 0 for key in ("validation", "best_trial"))
        text += (
            f" Chosen without the fold that scores it, an ensemble validates at {blend:.3f} and "
            f"the best trial at {alone:.3f}."
        )
    conclusions = " ".join(results.summary["conclusions"])
    found = tag("p", conclusions) if conclusions else None
    if results.ensemble:
        members = results.ensemble["members"]
        rows = [
            [str(m["trial"]), f"{m['weight']:.2f}", chips(m["params"], results.corpus.task)]
            for m in members
        ]
        listing = table(["trial", "weight", "setting"], rows, text=(0, 2))
        title = f"Winner: an ensemble of {counted(len(members), 'trial')}"
        return section(title, caption(text), listing, found)
    title = "Winner" if results.status.state == FINISHED else "Best so far"
    best = results.summary["leaderboard"][0]
    setting = tag("p", chips(best["params"], results.corpus.task))
    return section(f"{title}: trial {best['trial']}", caption(text), setting, found)


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
