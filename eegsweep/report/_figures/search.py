"""How the search went: its progress, and what a score costs."""

from collections.abc import Sequence

from eegsweep.report._figures.plotting import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    about,
    axis,
    dots,
    figure,
    line,
    score_axis,
    thinned,
)
from eegsweep.report._markup import Html, words
from eegsweep.store import COMPLETE, PRUNED, TrialRecord


def finishing_times(records: Sequence[TrialRecord]) -> dict[int, float]:
    """Seconds by trial. The clock stops while none runs, as it does before a resume."""
    times, idle, busy_until = {}, 0.0, 0.0
    for record in sorted(records, key=lambda record: record.started):
        idle += max(0.0, record.started - busy_until)
        busy_until = max(busy_until, record.started + record.seconds)
        times[record.number] = record.started + record.seconds - idle
    return times


def history_figure(records: Sequence[TrialRecord], metric: str) -> Html:
    times = finishing_times(records)
    end = max(times.values())
    unit, size = (
        ("hours", 3600) if end > 10800 else ("minutes", 60) if end > 180 else ("seconds", 1)
    )
    in_order = sorted(records, key=lambda record: times[record.number])
    gains: list[TrialRecord] = []
    for record in in_order:
        if record.state == COMPLETE and (not gains or (record.score or 0) > (gains[-1].score or 0)):
            gains.append(record)

    def places(trials: list[TrialRecord]) -> tuple[list[float], list[float | None]]:
        return [round(times[t.number] / size, 4) for t in trials], [t.score for t in trials]

    traces = []
    for state, name, marker in (
        (PRUNED, "pruned, on fewer folds", {"color": GREY, "symbol": "x-thin-open"}),
        (COMPLETE, "complete", {"color": BLUE, "opacity": 0.65}),
    ):
        if trials := thinned([r for r in in_order if r.state == state and r.score is not None]):
            traces.append(dots(name, *places(trials), [*map(about, trials)], **marker))
    x, y = places(gains)
    traces.append(line("best so far", [*x, end / size], [*y, y[-1]], color=ORANGE, shape="hv"))
    xaxis = axis(f"{unit} of searching", rangemode="tozero")
    return figure("", traces, xaxis=xaxis, yaxis=score_axis(f"validation {words(metric)}"))


def pareto_figure(
    leaders: Sequence[TrialRecord], front: Sequence[TrialRecord], cost: str, metric: str
) -> Html:
    on_front = {record.number for record in front}
    beaten = thinned([record for record in leaders if record.number not in on_front])
    traces = [
        dots(name, [t.cost[cost] for t in ts], [t.score for t in ts], [*map(about, ts)], **marker)
        for name, ts, marker in (
            ("beaten", beaten, {"color": PALE}),
            ("on the front", front, {"color": ORANGE, "size": 10}),
        )
    ]
    costs = [record.cost[cost] for record in leaders]
    xaxis = axis(words(cost), type="log" if 0 < 30 * min(costs) < max(costs) else "linear")
    xaxis["tickformat"] = ",~r"
    return figure("", traces, xaxis=xaxis, yaxis=score_axis(f"validation {words(metric)}"))
