"""The report between its headline and its methods. A section with nothing to show is left out."""

from collections import Counter
from collections.abc import Iterator, Sequence

from eegsweep._results.findings import ParameterImportance
from eegsweep._wording import counted, interval, trial_marks
from eegsweep.report._dimensions import family_dimension, lanes
from eegsweep.report._figures.importance import importance_figure
from eegsweep.report._figures.parameters import parallel_figure, slice_figure
from eegsweep.report._figures.plotting import MOST_POINTS
from eegsweep.report._figures.scores import intervals_figure
from eegsweep.report._figures.search import history_figure, pareto_figure
from eegsweep.report._html.common import grid, patients_section, predictions_sections
from eegsweep.report._markup import (
    Html,
    caption,
    chips,
    decimal,
    folded,
    join,
    section,
    spelt,
    table,
    tag,
    words,
)
from eegsweep.report._results import Results
from eegsweep.report._tables import cause_of
from eegsweep.store import FAILED, TrialRecord, pareto_front

_LEADERS = 10
_MOST_CAUSES = 5
_FEWEST_LINES = 5  # fewer show no pattern


def sections(results: Results) -> Iterator[Html]:
    yield _leaderboard(results)
    if not results.chosen:
        return
    thinning = len(results.records) > MOST_POINTS
    yield section(
        "Best score over time",
        caption("Figures draw an even sample of the trials.") if thinning else None,
        history_figure(results.records, results.metric),
    )
    yield from _parameters(results)
    yield _predictions(results)
    yield _patients(results)
    yield _outer_folds(results)
    yield _pareto(results)
    yield _leakage(results)


def _trials(results: Results, records: Sequence[TrialRecord], costs: Sequence[str]) -> Html:
    names = {name for record in results.leaders for name in record.params}
    varied = {n for n in names if len({spelt(r.params.get(n)) for r in results.leaders}) > 1}
    rows = [
        [
            join(
                [
                    str(record.number),
                    *(tag("span", m, kind="mark") for m in _marks(results, record)),
                ]
            ),
            decimal(record.score) + ("" if (sd := record.score_sd) is None else f" ± {sd:.3f}"),
            f"{record.seconds:,.1f}",
            *(f"{round(record.cost[name], 2):,}" for name in costs),
            chips(
                {name: value for name, value in record.params.items() if name in (varied or names)},
                results.corpus.task,
            ),
        ]
        for record in records
    ]
    header = ["trial", words(results.metric), "seconds", *map(words, costs), "setting"]
    return table(header, rows, text=(0, len(header) - 1))


def _marks(results: Results, record: TrialRecord) -> list[str]:
    return trial_marks(record.number, results.summary["ties"], results.summary["reference"])


def _leaderboard(results: Results) -> Html:
    leaders, parts = results.leaders, []
    if leaders:
        where = ", in the search on all the data" if results.definition.split["nested"] else ""
        text = f"By validation score, of {counted(len(leaders), 'complete trial')}{where}."
        if results.summary["ties"]:
            text += " A tie is a trial that the data cannot tell from the best."
        if any(record.score_sd is not None for record in leaders):
            text += " A score with ± is a mean over seeds, with its deviation."
        reference = results.summary["reference"]
        lower = [r for r in leaders[_LEADERS:] if reference and r.number == reference["trial"]]
        parts += [caption(text), _trials(results, leaders[:_LEADERS] + lower, ["parameters"])]
    if causes := Counter(cause_of(r) or "" for r in results.records if r.state == FAILED):
        rows = [[f"{n:,}", cause] for cause, n in causes.most_common(_MOST_CAUSES)]
        listing = table(["trials", "cause"], rows, text=(0, 1))
        parts.append(folded(counted(causes.total(), "failed trial"), listing))
    return section("Leaderboard", *parts)


def _parameters(results: Results) -> Iterator[Html]:
    leaders, metric = results.leaders, results.metric
    found = lanes(results.space, leaders, results.corpus.task)
    yield _importance(results)
    crowded = [lane for lane in found if len(lane.leaders) >= _FEWEST_LINES]
    yield section("Parallel coordinates", *(parallel_figure(lane, metric) for lane in crowded))
    parts = []
    if results.space.families:
        parts.append(slice_figure(family_dimension(leaders), leaders, metric))
    for lane in found:
        parts += [tag("h3", lane.family)] if lane.family else []
        parts.append(
            grid((slice_figure(d, lane.leaders, metric) for d in lane.dimensions), "thirds")
        )
    if parts:
        text = "Validation scores of the complete trials. The best is orange."
        yield section("Score against each parameter", caption(text), *parts)


def _importance(results: Results) -> Html:
    by_family: dict[str, dict[str, ParameterImportance]] = {}
    for key, each in results.summary["importance"].items():
        family, _, name = key.rpartition(".")
        by_family.setdefault(family, {})[name] = each
    if not by_family:
        return Html()
    scores = "scores on the lowest rung" if results.summary["rungs"] else "validation scores"
    text = (
        f"The share of the variance in the {scores} that each parameter explains, pruned trials "
        "included. A blue bar passes the band. Any other may be chance, or an effect too small for "
        "so few trials."
    )
    if len(by_family) > 1 and "" in by_family:
        by_family = {"all families": by_family.pop(""), **by_family}
    figures = (importance_figure(family, own) for family, own in by_family.items())
    return section("Parameter importance", caption(text), grid(figures))


def _predictions(results: Results) -> Html:
    predictions, corpus = results.tested if results.test else results.validated, results.corpus
    side = "the test" if results.test else "validation, which flatters"
    text = f"From {side}: {counted(len(predictions.labels), results.unit_noun)}."
    return predictions_sections(predictions, corpus, text)


def _patients(results: Results) -> Html:
    chosen = {"validation": results.chosen, "test": results.test}
    sides = {side: each["patients"] for side, each in chosen.items() if each}
    return patients_section(sides, results.metric)


def _outer_folds(results: Results) -> Html:
    test, metric = results.test, results.metric
    if not test or "folds" not in test:
        return Html()
    rows, points = [], dict[str, tuple[float | None, list[float] | None]]()
    split = results.definition.split
    for number, fold in enumerate(test["folds"], start=1):
        source = split["folds"][number - 1][0] if split["by"] == "source" else None
        members, score = fold["members"], fold["scores"][metric]
        winner = (
            chips(members[0]["params"], results.corpus.task)
            if len(members) == 1
            else f"an ensemble of {len(members)}"
        )
        rows.append([source or str(number), decimal(score), f"{fold['trials']:,}", winner])
        points[source or f"fold {number}"] = (score, None)
    points["pooled"] = (test["scores"][metric], test["interval"])
    return section(
        "Outer folds",
        caption("Each fold tested the winner of a whole search on the other folds."),
        intervals_figure(points, metric),
        table(["fold", f"test {words(metric)}", "trials", "winner"], rows, text=(0, 3)),
    )


def _pareto(results: Results) -> Html:
    if not (objectives := results.definition.space["objectives"]):
        return Html()
    front = pareto_front(results.records, objectives)
    timing = " Times that differ by no more than their noise count as equal." * (
        "predict_ms" in objectives
    )
    return section(
        "Pareto front",
        caption(f"No other trial beats these in the score and in every cost.{timing}"),
        grid(pareto_figure(results.leaders, front, cost, results.metric) for cost in objectives),
        _trials(results, front, objectives),
    )


def _leakage(results: Results) -> Html:
    if not (splits := results.summary["leakage"]):
        return Html()
    metric, points, rows = splits[0]["metric"], {}, []
    for each in splits:
        if each["scores"]:
            score, ends = each["scores"][metric], each["interval"]
            points[f"by {each['by']}"] = (score, ends)
            rows.append([each["by"], decimal(score), interval(ends)])
        else:
            rows.append([each["by"], decimal(None), each["cause"].partition(". ")[0]])
    return section(
        "Leakage gap",
        caption("The winner, cross-validated on all the data. A looser split flatters it."),
        intervals_figure(points, metric) if points else None,
        table(["split by", words(metric), "95% interval"], rows, text=(0, 2)),
    )
