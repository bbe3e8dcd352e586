"""A sweep as plain values: what `run`, `resume` and `show` return."""

from typing import Any

from eegsweep.store._home import Home, without_password
from eegsweep.store._records import TRIAL_STATES, Status, TrialRecord, pareto_front, ranked
from eegsweep.store._sweep import Sweep

_LEADERS = 10


def summarise(home: Home, sweep: Sweep, status: Status | None = None) -> dict[str, Any]:
    definition, status, winner = sweep.definition, status or sweep.status(), sweep.winner()
    records, run_ids = sweep.trials(), sweep.run_ids()

    def entry(record: TrialRecord) -> dict[str, Any]:
        return {
            "trial": record.number,
            "run_id": run_ids.get(str(record.number)),
            "params": record.params,
            "validation": record.validation,
            "patients": record.patients,
            "event_rule": record.event_rule,
            "seconds": record.seconds,
            "cost": record.cost,
        }

    leaders, objectives = [*map(entry, ranked(records)[:_LEADERS])], definition.space["objectives"]
    if winner and winner.budget != status.budget:
        winner = None  # an extension is running, and may choose another
    ensemble = winner and winner.ensemble and {**winner.ensemble, "run_id": run_ids.get(winner.key)}
    notices = list(definition.notices)
    extended = bool(winner and winner.test and winner.refits > 1)
    if winner and extended:
        notices.append(
            f"The sweep was extended, so its test data has scored {winner.refits} winners. "
            "Report the last score, and do not choose among them by it."
        )
    return {
        "name": sweep.name,
        "state": status.state,
        "created": definition.created,
        "seconds": status.elapsed,
        "trainable": definition.space["trainable"],
        "data": {"source": definition.source, **definition.data},
        "tracking_uri": without_password(home.tracking_uri(definition.tracking_uri)),
        "run_id": run_ids.get("sweep"),
        "metric": definition.space["metric"],
        "split": definition.split,
        "leaky": definition.split["leaky"],
        "trials": {state: sum(r.state == state for r in records) for state in TRIAL_STATES},
        "best": leaders[0] if leaders else None,
        "leaderboard": leaders,
        "test": winner.test if winner else None,
        "ensemble": ensemble,
        "pareto": [*map(entry, pareto_front(records, objectives))] if objectives else None,
        "leakage": (leakage := sweep.leakage()) and leakage["splits"],
        "extended": extended,
        "notices": notices,
        "error": status.error,
    }
