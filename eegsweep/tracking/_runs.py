"""Write a sweep's runs to MLflow, so that writing them again changes nothing."""

import json
import tempfile
import time
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep.data import Corpus
from eegsweep.report import Results
from eegsweep.store import (
    FAILED,
    FINISHED,
    INTERRUPTED,
    Definition,
    Home,
    Status,
    Sweep,
    TrialRecord,
)
from eegsweep.tracking._access import open_experiment, restored
from eegsweep.tracking._client import connect
from eegsweep.tracking._contents import (
    Fill,
    closing_contents,
    ensemble_contents,
    opening_contents,
    outer_fold_contents,
    trial_contents,
)
from eegsweep.tracking._database import Database, FoundRun
from eegsweep.tracking._in_force import InForce
from eegsweep.tracking._marks import TIE, mark_trials
from eegsweep.tracking._views import save_views

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import DatasetInput, Run

_PARENT = "mlflow.parentRunId"
_PRUNED_FOR = "eegsweep.pruned_for"
_STAGE = "eegsweep.rung", "eegsweep.seeds"  # a trial is written again when one of these changes
_SWEEP_STATUS = {FINISHED: "FINISHED", INTERRUPTED: "KILLED", FAILED: "FAILED"}


class SweepRuns:
    """A sweep's parent run in MLflow, and a child run for each trial.

    Runs are found by the tags that they are created with, and a trial's run is ended last. So after
    a kill, a run that is still open is written again, and no second one is made.
    """

    def __init__(self, home: Home, sweep: Sweep) -> None:
        self._home, self._sweep = home, sweep
        self._corpus = Corpus.from_dict((stored := sweep.problem())["corpus"])
        self._in_force = InForce(sweep, stored, self._corpus)
        self._client = connect(home.tracking_uri_of(sweep.definition), home)
        self.experiment_id = find_experiment(self._client, home, sweep)
        self._database = Database.behind(self._client, self.experiment_id)
        self._datasets = datasets_of(sweep.definition)
        self._parents: dict[str, str] = {}  # of the sweep's children, by their ids
        self.run_ids: dict[str, str] = {}
        self._ended: dict[str, list[str | None]] = {}  # at which stage
        self._ties: set[str] = set()
        self._deleted: set[str] = set()
        for run in self._existing():
            key = run.tags["eegsweep.key"]
            self.run_ids[key] = run.run_id
            if run.lifecycle_stage == "deleted":
                self._deleted.add(key)
                continue
            if run.status != "RUNNING":
                self._ended[key] = [*map(run.tags.get, _STAGE)]
            if TIE in run.tags:
                self._ties.add(key)
            if "/" not in key and key != "sweep":
                self._parents[run.run_id] = run.tags.get(_PARENT, "")

    def open(self) -> None:
        created = self._sweep.definition.created
        run_id = self._run_id("sweep", self._sweep.name, created, {})
        if "sweep" in self._deleted:
            self._client.restore_run(run_id)  # the user has resumed it, so wants it back
        self._client.update_run(run_id, status="RUNNING")
        self._client.set_tag(run_id, "eegsweep.sweep_state", "running")
        self._log(run_id, created, partial(opening_contents, self._sweep))
        for child, parent in self._parents.items():
            if parent != run_id:  # the sweep's own run was purged, and this is a new one
                self._client.set_tag(child, _PARENT, run_id)
        save_views(self._client, self.experiment_id, self._sweep)

    def write_trial(self, outer: int | None, record: TrialRecord) -> None:
        number, search = str(record.number), self._sweep
        key, name, parent = number, f"{search.name} #{number}", self.run_ids["sweep"]
        tags = {"eegsweep.trial": number, "eegsweep.state": record.state}
        if outer is not None:
            key, name = f"outer{outer}/{number}", f"{search.name} outer fold {outer + 1} #{number}"
            search, parent = search.outer(outer), self._outer_run_id(outer, record.started)
            tags["eegsweep.outer_fold"] = str(outer + 1)
        known = {_PRUNED_FOR: record.pruned_for, "eegsweep.node": record.node}
        known["eegsweep.device"] = record.device
        known["eegsweep.reduced_batch_folds"] = " ".join(map(str, record.reduced_batch))
        known["eegsweep.rung"] = None if record.rung is None else str(record.rung)
        known["eegsweep.seeds"] = str(len(record.seed_scores)) if record.seed_scores[1:] else None
        tags |= {name: value for name, value in known.items() if value}
        stage = [*map(tags.get, _STAGE)]
        if self._ended.get(key) == stage or key in self._deleted:
            return
        tags[_PARENT], ended = parent, record.started + record.seconds
        params = self._in_force(record.params)
        fill = partial(trial_contents, self._sweep, search, self._corpus, record, params)
        status = "FAILED" if record.state == FAILED else "FINISHED"
        span = _milliseconds(record.started), _milliseconds(ended)
        if not self._database:
            if key in self.run_ids:
                self._reopen(self.run_ids[key], tags)
            self._end(self._run_id(key, name, record.started, tags), ended, fill, status)
        elif key in self.run_ids:  # it has climbed, or was repeated
            self._database.update_run(self.run_ids[key], span[1], status, fill, tags, _PRUNED_FOR)
        else:
            # A fixed id, so that the artifacts of an attempt that was killed are written over.
            run_id = uuid.uuid5(uuid.UUID(self._sweep.definition.id), key).hex
            tags, like = self._tags(key, tags), self.run_ids["sweep"]
            self._database.add_run(run_id, name, span, status, fill, tags, like)
            self.run_ids[key] = run_id
        self._ended[key] = stage

    def _reopen(self, run_id: str, tags: dict[str, str]) -> None:
        """It stays open until it is written whole, in case of a kill."""
        from mlflow.entities import RunTag

        self._client.update_run(run_id, status="RUNNING")
        if _PRUNED_FOR not in tags and _PRUNED_FOR in self._client.get_run(run_id).data.tags:
            self._client.delete_tag(run_id, _PRUNED_FOR)
        self._client.log_batch(run_id, tags=[RunTag(*item) for item in tags.items()])

    def write_winners(self) -> None:
        """The runs that are not trials: each outer fold's, and an ensemble's."""
        now = time.time()
        for number, search in enumerate(self._sweep.outer_folds()):
            if (key := f"outer{number}") in self.run_ids and key not in self._deleted:
                status = "FINISHED" if search.winner() else "KILLED"
                fill = partial(outer_fold_contents, search)
                self._end(self.run_ids[key], self._sweep.definition.created, fill, status, now)
        winner = self._sweep.winner()
        if winner and winner.is_ensemble and winner.key not in {*self._ended, *self._deleted}:
            tags = {_PARENT: self.run_ids["sweep"]}
            run_id = self._run_id(winner.key, f"{self._sweep.name} ensemble", now, tags)
            fill = partial(ensemble_contents, self._sweep, self._corpus, winner)
            self._end(run_id, now, fill, "FINISHED")

    def close(self, status: Status) -> None:
        moment = self._sweep.definition.created + status.elapsed
        live = {key: run_id for key, run_id in self.run_ids.items() if key not in self._deleted}
        live["sweep"] = self.run_ids["sweep"]
        mark_trials(self._client, Results(self._home, self._sweep, status), live, self._ties)
        fill = partial(closing_contents, self._home, self._sweep, self._corpus, status)
        self._end(self.run_ids["sweep"], moment, fill, _SWEEP_STATUS[status.state])

    def _outer_run_id(self, outer: int, started: float) -> str:
        name, tags = f"{self._sweep.name} outer fold {outer + 1}", {_PARENT: self.run_ids["sweep"]}
        return self._run_id(f"outer{outer}", name, started, tags)

    def _end(
        self, run_id: str, moment: float, fill: Fill, status: str, ended: float | None = None
    ) -> None:
        self._log(run_id, moment, fill)
        self._client.set_terminated(run_id, status, _milliseconds(ended or moment))

    def _existing(self) -> Iterator[FoundRun]:
        from mlflow.entities import ViewType

        if self._database:
            wanted = "eegsweep.key", *_STAGE, TIE, _PARENT
            yield from self._database.runs_tagged(
                "eegsweep.sweep_id", self._sweep.definition.id, wanted
            )
            return
        query, token = f"tags.`eegsweep.sweep_id` = '{self._sweep.definition.id}'", None
        while True:
            page = self._client.search_runs(
                [self.experiment_id], query, ViewType.ALL, page_token=token
            )
            for run in page:
                info = run.info
                yield FoundRun(info.run_id, info.status, info.lifecycle_stage, run.data.tags)
            if not (token := page.token):
                return

    def _run_id(self, key: str, name: str, started: float, tags: dict[str, str]) -> str:
        if key not in self.run_ids:
            tags = self._tags(key, tags)
            run = self._client.create_run(self.experiment_id, _milliseconds(started), tags, name)
            self.run_ids[key] = run.info.run_id
            self._client.log_inputs(run.info.run_id, self._datasets)
        return self.run_ids[key]

    def _tags(self, key: str, own: dict[str, str]) -> dict[str, str]:
        definition = self._sweep.definition
        tags = {"eegsweep.sweep": self._sweep.name, "eegsweep.sweep_id": definition.id}
        source = definition.space_source or definition.space["trainable"]
        tags |= {"mlflow.source.name": Path(source).name, "mlflow.source.type": "LOCAL"}
        if definition.split["leaky"]:
            tags["eegsweep.leaky"] = "true"
        if definition.ablation:
            tags["eegsweep.ablation_of"] = definition.ablation["of"]
        if definition.test_is_seen:
            tags["eegsweep.test_seen_by"] = str(definition.started_from)
        return tags | {"eegsweep.key": key, **own}

    def _log(self, run_id: str, moment: float, fill: Fill) -> None:
        log_contents(self._client, run_id, moment, fill)


def find_experiment(client: "MlflowClient", home: Home, sweep: Sweep) -> str:
    """Where its runs are, even if that experiment has been renamed."""
    if run := find_run(client, sweep.run_ids().get("sweep")):
        return restored(client, client.get_experiment(run.info.experiment_id)).experiment_id
    return open_experiment(client, sweep.definition.experiment, home).experiment_id


def find_run(client: "MlflowClient", run_id: str | None) -> "Run | None":
    """None if it was purged."""
    from mlflow import MlflowException

    try:
        return client.get_run(run_id) if run_id else None
    except MlflowException as error:
        if error.error_code == "RESOURCE_DOES_NOT_EXIST":
            return None
        raise


def datasets_of(definition: Definition) -> list["DatasetInput"]:
    from mlflow.entities import Dataset, DatasetInput

    digest = definition.data["fingerprint"][:8]
    return [
        DatasetInput(Dataset(name, digest, "local", json.dumps({"uri": path})))
        for name, path in (
            definition.sources or {definition.first_source: definition.source}
        ).items()
    ]


def log_contents(client: "MlflowClient", run_id: str, moment: float, fill: Fill) -> None:
    from mlflow.entities import Metric, Param, RunTag

    with tempfile.TemporaryDirectory() as folder:
        contents = fill(Path(folder))
        # With a fixed timestamp, MLflow takes a metric that is sent twice for one.
        timestamp = _milliseconds(moment)
        client.log_batch(
            run_id,
            [Metric(key, value, timestamp, step) for key, value, step in contents.metrics],
            [Param(*item) for item in contents.params.items()],
            [RunTag(*item) for item in contents.tags.items()],
            synchronous=True,
        )
        client.log_artifacts(run_id, folder)


def _milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
