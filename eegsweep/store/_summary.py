"""A sweep as plain values: what `run`, `resume` and `show` return.

The casts are of records read from JSON. Tests check real results against their types.
"""

from typing import cast

from eegsweep._results.brief import BriefSweep
from eegsweep._results.scores import (
    EnsembleSummary,
    EventSettings,
    HeldOutSummary,
    ModelCost,
    ScoresByMetric,
    TrialSummary,
)
from eegsweep._results.sweeps import SplitSummary, SweepData, SweepOverview, TrialCounts
from eegsweep.store._home import Home, without_password
from eegsweep.store._records import TRIAL_STATES, Status, TrialRecord, pareto_front, ranked
from eegsweep.store._sweep import Sweep
from eegsweep.store._undertrained import undertrained

_LEADERS = 10


class StoredSummary(SweepOverview):
    """All of a `SweepSummary` that takes no statistics."""

    split: SplitSummary
    leaderboard: list[TrialSummary]


def summarise(
    home: Home, sweep: Sweep, status: Status | None = None, records: list[TrialRecord] | None = None
) -> StoredSummary:
    """`records` are its trials, if those have been read already."""
    definition, status, winner = sweep.definition, status or sweep.status(), sweep.winner()
    records, run_ids = records or sweep.trials(), sweep.run_ids()

    def entry(record: TrialRecord) -> TrialSummary:
        return {
            "trial": record.number,
            "run_id": run_ids.get(str(record.number)),
            "params": record.params,
            "validation": with_hours(record.validation, record.confusion),
            "validation_sd": record.score_sd,
            "seed_scores": record.seed_scores or [record.score or 0.0],
            "patients": dict(record.patients),
            "sources": record.sources,
            "event_rule": cast(EventSettings | None, record.event_rule),
            "seconds": record.seconds,
            "cost": cast(ModelCost, record.cost),
            "rung": record.rung,
        }

    leaders, objectives = [*map(entry, ranked(records)[:_LEADERS])], definition.space["objectives"]
    if winner and winner.budget != status.budget:
        winner = None  # an extension is running, and may choose another
    # The defaults are for format 1, which lacks those keys.
    ensemble, test = winner and winner.ensemble, winner and winner.test
    if winner and ensemble:
        ensemble = {"sources": {}, **ensemble, "run_id": run_ids.get(winner.key)}
        ensemble["validation"] = with_hours(ensemble["validation"], ensemble["confusion"])
    if test:
        test = {"sources": {}, "missing_channels": None, **test}
        test["scores"] = with_hours(test["scores"], test["confusion"])
    data = {"source": definition.source, "sources": definition.sources, "may_lack": 0}
    if "positive" not in definition.data:
        data["positive"] = _positive_of_old(sweep)
    counts = {state: sum(r.state == state for r in records) for state in TRIAL_STATES}
    rungs = [record.rung for record in records if record.rung is not None]
    leakage = sweep.leakage()
    notices = [*definition.notices, *undertrained(records, winner)]
    if cramped := [str(record.number) for record in records if record.reduced_batch]:
        notices.append(
            f"The GPU was full in some folds of trial {', '.join(cramped)}, which trained with a "
            "quarter of the batch that their parameters say. Lower batch_size, or share it less."
        )
    if by_hand := [str(record.number) for record in records if record.params in status.tries]:
        notices.append(
            f"Trial {', '.join(by_hand)} had its setting chosen by hand."
            + " Each outer fold tried it too. If the sweep's scores prompted it, they flatter it."
            * definition.split["nested"]
        )
    if definition.ablation:
        notices.append(
            f"This is an ablation of {definition.ablation['of']}. "
            f"See its cells with: eegsweep table {sweep.name}"
        )
    extended = bool(winner and winner.test and winner.refits > 1)
    if winner and extended:
        notices.append(
            f"The sweep was extended, so its test data has scored {winner.refits} winners. "
            "Report the last score, and do not choose among them by it."
        )
    summary: StoredSummary = {
        "name": sweep.name,
        "state": status.state,
        "created": definition.created,
        "seconds": status.elapsed,
        "trainable": definition.space["trainable"],
        "data": cast(SweepData, data | definition.data),
        "tracking_uri": without_password(home.tracking_uri_of(definition)),
        "run_id": run_ids.get("sweep"),
        "metric": definition.space["metric"],
        "split": cast(SplitSummary, definition.split),
        "leaky": definition.split["leaky"],
        "trials": cast(TrialCounts, counts),
        "rungs": [rungs.count(each) for each in range(max(rungs, default=-1) + 1)],
        "best": leaders[0] if leaders else None,
        "leaderboard": leaders,
        "test": cast(HeldOutSummary | None, test),
        "ensemble": cast(EnsembleSummary | None, ensemble),
        "pareto": [*map(entry, pareto_front(records, objectives))] if objectives else None,
        "leakage": leakage["splits"] if leakage else None,
        "extended": extended,
        "ended_early": winner.ended_early if winner else None,
        "notices": notices,
        "error": status.error,
    }
    return cast(StoredSummary, BriefSweep(summary))


def _positive_of_old(sweep: Sweep) -> str | None:
    """Up to format 3, only its problem says it."""
    if len(classes := sweep.definition.data["classes"]) != 2:
        return None
    number = sweep.problem()["corpus"]["seizure_class"]
    return None if number is None else str(classes[number])


def with_hours(scores: ScoresByMetric, confusion: list[list[int]]) -> ScoresByMetric:
    """Scores with the hours that their false alarms were counted in.

    Earlier releases kept a rate of false alarms without its hours. The units are seconds.
    """
    if "false_alarms_per_day" not in scores or "hours_scored" in scores:
        return scores
    return scores | {"hours_scored": sum(map(sum, confusion)) / 3600}
