"""Write a sweep's runs to MLflow, so that writing them again changes nothing."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep.data._corpus import Corpus
from eegsweep.store._home import Home
from eegsweep.store._records import FAILED, FINISHED, INTERRUPTED, Status, TrialRecord
from eegsweep.store._sweep import Sweep
from eegsweep.tracking._client import connect, sqlite_path
from eegsweep.tracking._contents import Contents, closing_contents, opening_contents, trial_contents

if TYPE_CHECKING:
    from mlflow.entities import Run

EXPERIMENT = "eegsweep"
_OPENS_ON_RUNS = {"mlflow.experimentKind": "custom_model_development"}
_SWEEP_STATUS = {FINISHED: "FINISHED", INTERRUPTED: "KILLED", FAILED: "FAILED"}


class SweepRuns:
    """Runs are found by the tags that they are created with, and a trial's run is ended last.

    So after a kill, a run that is still open is written again, and no second one is made.
    """

    def __init__(self, home: Home, sweep: Sweep, corpus: Corpus) -> None:
        self._sweep, self._corpus = sweep, corpus
        uri = home.tracking_uri(sweep.definition.tracking_uri)
        self._client = connect(uri)
        self._experiment = self._find_experiment(home, uri)
        self.run_ids: dict[str, str] = {}
        self._ended: set[str] = set()
        self._deleted: set[str] = set()
        for run in self._existing():
            key = run.data.tags.get("eegsweep.trial", "sweep")
            self.run_ids[key] = run.info.run_id
            if run.info.lifecycle_stage == "deleted":
                self._deleted.add(key)
            elif run.info.status != "RUNNING":
                self._ended.add(key)

    def open(self) -> None:
        created = self._sweep.definition.created
        run_id = self._run_id("sweep", self._sweep.name, created, {})
        if "sweep" in self._deleted:
            self._client.restore_run(run_id)  # the user has resumed it, so wants it back
        self._client.update_run(run_id, status="RUNNING")
        self._client.set_tag(run_id, "eegsweep.sweep_state", "running")
        self._log(run_id, created, partial(opening_contents, self._sweep))

    def write_trial(self, record: TrialRecord) -> None:
        key = str(record.number)
        if key in self._ended or key in self._deleted:
            return
        tags = {
            "mlflow.parentRunId": self.run_ids["sweep"],
            "eegsweep.trial": key,
            "eegsweep.state": record.state,
        }
        run_id = self._run_id(key, f"{self._sweep.name} #{key}", record.started, tags)
        ended = record.started + record.seconds
        self._log(run_id, ended, partial(trial_contents, self._sweep, self._corpus, record))
        status = "FAILED" if record.state == FAILED else "FINISHED"
        self._client.set_terminated(run_id, status, _milliseconds(ended))
        self._ended.add(key)

    def close(self, status: Status) -> None:
        run_id, moment = self.run_ids["sweep"], self._sweep.definition.created + status.elapsed
        self._log(run_id, moment, partial(closing_contents, self._sweep, self._corpus, status))
        self._client.set_terminated(run_id, _SWEEP_STATUS[status.state], _milliseconds(moment))

    def _find_experiment(self, home: Home, uri: str) -> str:
        from mlflow import MlflowException

        if (experiment := self._client.get_experiment_by_name(EXPERIMENT)) is None:
            # A server stores artifacts itself. Beside a database, MLflow would use ./mlruns.
            database = sqlite_path(uri)
            folder = database.with_name("artifacts") if database else home.artifacts
            location = None if uri.startswith(("http", "databricks")) else folder.as_uri()
            try:
                return self._client.create_experiment(EXPERIMENT, location, _OPENS_ON_RUNS)
            except MlflowException:  # another sweep may have been first
                if (experiment := self._client.get_experiment_by_name(EXPERIMENT)) is None:
                    raise
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(experiment.experiment_id)
        return experiment.experiment_id

    def _existing(self) -> Iterator["Run"]:
        from mlflow.entities import ViewType

        query, token = f"tags.`eegsweep.sweep_id` = '{self._sweep.definition.id}'", None
        while True:
            page = self._client.search_runs(
                [self._experiment], query, ViewType.ALL, page_token=token
            )
            yield from page
            if not (token := page.token):
                return

    def _run_id(self, key: str, name: str, started: float, tags: dict[str, str]) -> str:
        if key not in self.run_ids:
            definition = self._sweep.definition
            tags = {"eegsweep.sweep": self._sweep.name, "eegsweep.sweep_id": definition.id, **tags}
            if definition.split["leaky"]:
                tags["eegsweep.leaky"] = "true"
            run = self._client.create_run(self._experiment, _milliseconds(started), tags, name)
            self.run_ids[key] = run.info.run_id
        return self.run_ids[key]

    def _log(self, run_id: str, moment: float, fill: Callable[[Path], Contents]) -> None:
        from mlflow.entities import Metric, Param, RunTag

        with tempfile.TemporaryDirectory() as folder:
            contents = fill(Path(folder))
            # With a fixed timestamp, MLflow takes a metric that is sent twice for one.
            timestamp = _milliseconds(moment)
            self._client.log_batch(
                run_id,
                [Metric(key, value, timestamp, step) for key, value, step in contents.metrics],
                [Param(*item) for item in contents.params.items()],
                [RunTag(*item) for item in contents.tags.items()],
                synchronous=True,
            )
            self._client.log_artifacts(run_id, folder)


def _milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
