"""A model that is to be evaluated, with what is known of its training."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from eegsweep.api._predict import load_registered
from eegsweep.data import Corpus, Provenance
from eegsweep.evaluation import Split
from eegsweep.search_spaces import Space
from eegsweep.store import Home, Sweep
from eegsweep.tracking import sweep_of
from eegsweep.trainables import Model

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


@dataclass(frozen=True)
class Subject:
    name: str
    model: Model
    space: Space  # only its metric, positive, score_by, labels and traces
    trained_on: Provenance | None
    seizure_class: int | None

    @classmethod
    def of(cls, name: str, model: Model, sweep: Sweep | None = None) -> "Subject":
        """A format 1 model keeps neither, but its sweep does."""
        scoring: dict[str, Any] = dict(model._scoring or {})
        trained_on, seizure_class = model._trained_on, scoring.pop("seizure_class", None)
        if sweep and trained_on is None:
            problem, scoring = sweep.problem(), sweep.definition.space
            corpus = Corpus.from_dict(problem["corpus"])
            entries = [
                corpus.entries[n] for n in Split.from_dict(problem["split"]).trained_on(corpus)
            ]
            trained_on = Provenance.of(entries, sweep.definition.first_source)
            seizure_class = corpus.seizure_class
        space = Space.from_dict({"trainable": "any"} | scoring)
        return cls(name, model, space, trained_on, seizure_class)

    @classmethod
    def registered(cls, client: "MlflowClient", version: "ModelVersion", home: Home) -> "Subject":
        uri = f"models:/{version.name}/{version.version}"
        return cls.of(uri, load_registered(client, version, home), sweep_of(version, home))
