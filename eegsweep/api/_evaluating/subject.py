"""A model that is to be evaluated, with what is known of its training."""

from dataclasses import dataclass
from typing import Any

from eegsweep.api._opening import OpenedModel
from eegsweep.data import Corpus, Provenance
from eegsweep.evaluation import Split
from eegsweep.search_spaces import Space
from eegsweep.store import Sweep
from eegsweep.trainables import Model


@dataclass(frozen=True)
class Subject:
    """A model under evaluation, with how its sweep scored it and what it was trained on."""

    name: str
    model: Model
    space: Space  # only its metric, positive, score_by, labels and traces
    trained_on: Provenance | None
    seizure_class: int | None

    @property
    def is_calibrated(self) -> bool:
        return bool(self.model._recalibrations)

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
    def opened(cls, opened: OpenedModel) -> "Subject":
        return cls.of(opened.name, Model(opened.stored), opened.sweep)
