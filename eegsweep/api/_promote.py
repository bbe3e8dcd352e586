"""Put a sweep's winner in the registry, or take that back."""

from typing import TYPE_CHECKING

from eegsweep._errors import InputError, SweepError
from eegsweep._progress import Reporter
from eegsweep._results.models import AliasMove, Promotion
from eegsweep.api._opening import open_version
from eegsweep.api._succession import FORCE, require_successor
from eegsweep.data import DataSource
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
    alias_holder,
    check_names,
    find_experiment,
    find_run,
    former_versions,
    has_files,
    is_copy,
    mlflow_session,
    open_registry,
    register,
    registry_uri,
    require_model,
    require_no_worse,
    step_back,
    with_registry,
)
from eegsweep.trainables import StoredModel

if TYPE_CHECKING:
    from mlflow import MlflowClient


@mlflow_session()
def promote(
    name: str,
    *,
    model: str,
    alias: str = "champion",
    force: bool = False,
    trial: int | None = None,
    check: DataSource | None = None,
    sfreq: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> Promotion:
    """Register a finished sweep's winner, and set the alias.

    The registry is `MLFLOW_REGISTRY_URI`, or else the MLflow that holds the sweep's runs. The model
    is first tried in a fresh process that sees only its requirements. Promoting the same winner
    again makes no new version.

    Args:
        name: The sweep.
        model: The model's name in the registry.
        alias: The alias to point at the version.
        force: Replace even a model that validated better, that scores better on `check`, that has
            another task or other classes, or that takes input which the new one would refuse.
        trial: A complete trial to take in place of the winner. It is refitted on this machine, and
            not tested.
        check: Labelled data, as for `evaluate`. The new model and the alias's present one are both
            evaluated on it, and a worse one is refused.
        sfreq: The rate in Hz, for files of `check` that do not state it.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: If given, it must be the one that the sweep began with.

    Returns:
        The version, and the `uri` to give to `load_model`, `predict` or `serve`.

    Raises:
        InputError: The sweep is unknown or has not finished, a name or the trial cannot be used, or
            the alias names a model that only `force` replaces; the model does not run as it did in
            its sweep; or the registry has no aliases.
        SweepError: The sweep's runs could not be written to MLflow.

    Examples:
        >>> import eegsweep
        >>> promoted = eegsweep.promote("first", model="seizure")
        >>> promoted["uri"], promoted["version"]
        ('models:/seizure@champion', 1)
    """
    check_names(model, alias)
    place = Home.find(home)
    sweep = place.open(name)
    uri = place.tracking_uri_of(sweep.definition)
    if tracking_uri and named_tracking_uri(tracking_uri) != uri:
        raise InputError(
            f"Sweep '{name}' has its runs in {without_password(uri)}, and its model is "
            "registered beside them. Leave --tracking-uri out, or set MLFLOW_REGISTRY_URI."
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
    with sweep.claim():
        client = with_registry(uri, place)
        if not is_winner and not (sweep.model_folder(record.number) / "model.json").exists():
            _refit(place, sweep, record)
        _require_run(client, place, sweep, run_key)
        candidate = Candidate(
            key=winner.key if is_winner else record.number,
            run_id=sweep.run_ids()[run_key],
            description="The ensemble" if is_ensemble else f"Trial {record.number}",
            validation=winner.chosen(record)["validation"] if is_winner else record.validation,
            test=winner.test if is_winner else None,
        )
        if not force and (holder := alias_holder(client, model, alias)):
            require_no_worse(holder, alias, sweep, candidate)
            stored = StoredModel.read(sweep.model_folder(candidate.key))
            require_successor(client, place, model, alias, stored, FORCE)
        checked = None
        if check is not None:
            from eegsweep.api._evaluating.check import Check

            checked = Check(client, place, sweep, candidate, alias_holder(client, model, alias))
            checked.run(check, sfreq, force)
        promoted = register(client, place, sweep, candidate, model=model, alias=alias, force=force)
    return {
        **promoted,
        "run_id": candidate.run_id,
        "tracking_uri": without_password(registry_uri(uri)),
        "check": checked.record(f"models:/{model}/{promoted['version']}") if checked else None,
    }


@mlflow_session()
def rollback(
    model: str,
    *,
    alias: str = "champion",
    force: bool = False,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> AliasMove:
    """Point the alias at the version that it named before. No version is deleted.

    Args:
        model: The model's name in the registry.
        alias: The alias to move.
        force: Move it even if that version has another task or other classes, or would refuse
            input that the present one takes.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        The version that the alias now names, and the one that it left.

    Raises:
        InputError: There is no such registry, model or alias, or it has named no earlier version,
            or that version needs `force`.

    Examples:
        >>> import eegsweep
        >>> eegsweep.promote("second", model="seizure", force=True)["version"]
        2
        >>> eegsweep.rollback("seizure")["version"]
        1
    """
    check_names(model, alias)
    client = open_registry(home, tracking_uri)
    if is_copy(registry_uri(client.tracking_uri)):
        raise InputError("The registry is in a read-only home. Copy that, and give it with --home.")
    if not former_versions(require_model(client, model, None), alias):
        require_model(client, model, alias)
    previous, version, move = step_back(client, place := Home.find(home), model, alias)
    if not force and has_files(client, version):
        earlier, remedy = open_version(client, version, place).stored, "Use --force to go back."
        require_successor(client, place, model, alias, earlier, remedy)
    move()
    return {
        "model": model,
        "version": int(version.version),
        "alias": alias,
        "uri": f"models:/{model}@{alias}",
        "previous_version": previous,
    }


def _require_run(client: "MlflowClient", home: Home, sweep: Sweep, key: str) -> None:
    """It may never have been written, or have been deleted or purged in MLflow."""
    is_missing = find_run(client, sweep.run_ids().get(key)) is None
    if is_missing and (behind := RunWriter(home, sweep).finish(sweep.status())):
        raise SweepError(f"The sweep's runs could not be written to MLflow: {behind}")
    find_experiment(client, home, sweep)
    if client.get_run(run_id := sweep.run_ids()[key]).info.lifecycle_stage == "deleted":
        client.restore_run(run_id)


def _refit(home: Home, sweep: Sweep, record: TrialRecord) -> None:
    from eegsweep.api._sweeping.staging import restage
    from eegsweep.search import Job, StepCache, Worker, save_model, size_limit

    problem = restage(sweep, home, Reporter(quiet=False)).without_test()
    worker = Worker(problem, home.signals, StepCache(home.cache, size_limit()), "cpu")
    refitted = worker.refit(Job(record.number, record.params, True, record.event_rule))
    save_model(refitted.model, sweep, problem, record.number, record.number)
