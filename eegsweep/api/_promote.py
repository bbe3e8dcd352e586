"""Put a sweep's winner in the registry, or take that back."""

from typing import Any

from eegsweep._errors import InputError, SweepError
from eegsweep._progress import Reporter
from eegsweep.store import (
    Home,
    PathLike,
    Sweep,
    TrialRecord,
    named_tracking_uri,
    ranked,
    without_password,
)
from eegsweep.tracking import (
    Candidate,
    RunWriter,
    check_names,
    move_alias_back,
    open_registry,
    register,
    require_model,
    require_reachable,
)


def promote(
    name: str,
    *,
    model: str,
    alias: str = "champion",
    force: bool = False,
    trial: int | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> dict[str, Any]:
    """Register a finished sweep's winner, in the MLflow that holds its runs, and set the alias.

    Unless forced, it refuses to replace a model that validated better on the same data and split.
    Any complete `trial` can be taken instead. It is refitted on this machine, and not tested.
    """
    check_names(model, alias)
    place = Home.find(home)
    sweep = place.open(name)
    uri = place.tracking_uri(sweep.definition.tracking_uri)
    if tracking_uri and named_tracking_uri(tracking_uri) != uri:
        raise InputError(
            f"Sweep '{name}' has its runs in {without_password(uri)}, and its model is "
            "registered beside them. Leave --tracking-uri out."
        )
    winner, leaders = sweep.final_winner(), ranked(sweep.trials())
    record = next((each for each in leaders if trial in (None, each.number)), None)
    if record is None:
        raise InputError(
            f"Sweep '{name}' has no complete trial {trial}. "
            f"`eegsweep show {name}` lists the best, and `eegsweep export {name}` all."
        )
    is_winner = trial is None or (trial == winner.trial and not winner.is_ensemble)
    is_ensemble = is_winner and winner.is_ensemble
    run_key = winner.key if is_ensemble else str(record.number)
    client = require_reachable(uri)
    with sweep.claim():
        if not is_winner and not (sweep.model_folder(record.number) / "model.json").exists():
            _refit(place, sweep, record)
        if run_key not in sweep.run_ids() and (
            behind := RunWriter(place, sweep).finish(sweep.status())
        ):
            raise SweepError(f"The sweep's runs could not be written to MLflow: {behind}")
        candidate = Candidate(
            key=winner.key if is_winner else record.number,
            run_id=sweep.run_ids()[run_key],
            description="The ensemble" if is_ensemble else f"Trial {record.number}",
            validation=winner.chosen(record)["validation"] if is_winner else record.validation,
            test=winner.test["scores"] if is_winner and winner.test else {},
        )
        promoted = register(client, sweep, candidate, model=model, alias=alias, force=force)
    return {**promoted, "tracking_uri": without_password(uri)}


def rollback(
    model: str,
    *,
    alias: str = "champion",
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> dict[str, Any]:
    """Point the alias at the version that it named before. No version is deleted."""
    check_names(model, alias)
    client = open_registry(home, tracking_uri)
    require_model(client, model, alias)
    previous, version = move_alias_back(client, model, alias)
    return {
        "model": model,
        "version": version,
        "alias": alias,
        "uri": f"models:/{model}@{alias}",
        "previous_version": previous,
    }


def _refit(home: Home, sweep: Sweep, record: TrialRecord) -> None:
    from eegsweep.api._sweeping.staging import restage
    from eegsweep.search import Job, StepCache, Worker, size_limit

    problem = restage(sweep, home, Reporter(quiet=False)).without_test()
    worker = Worker(problem, home.signals, StepCache(home.cache, size_limit()), "cpu")
    refitted = worker.refit(Job(record.number, record.params, True, record.event_rule))
    refitted.model.save(sweep.model_folder(record.number))
