"""Set a new model against an alias's present one, on data that neither has seen."""

from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.evaluations import PromotionCheck
from eegsweep.api._evaluating.scoring import score
from eegsweep.api._evaluating.selection import open_labelled, select
from eegsweep.api._evaluating.subject import Subject
from eegsweep.api._opening import open_version
from eegsweep.api._predict import load_model
from eegsweep.data import DataSource
from eegsweep.evaluation import Evaluated
from eegsweep.report import render_evaluation
from eegsweep.store import Home, Sweep
from eegsweep.tracking import Candidate, find_version, log_evaluation

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion

_FORCE = "Use another --alias, or --force to replace it."


class Check:
    """A paired test of a model against the one that holds an alias, before a promotion."""

    def __init__(
        self,
        client: "MlflowClient",
        home: Home,
        sweep: Sweep,
        candidate: Candidate,
        holder: "ModelVersion | None",
    ) -> None:
        model = load_model(sweep.model_folder(candidate.key))
        self._client, self._new = client, Subject.of(f"'{sweep.name}'", model, sweep)
        own = (candidate.run_id, str(candidate.key))
        is_other = holder and (holder.run_id, holder.tags.get("eegsweep.model")) != own
        self._holder = holder if is_other else None
        self._present = (
            Subject.opened(open_version(client, holder, home)) if holder and is_other else None
        )

    def run(self, data: DataSource, sfreq: float | None, force: bool) -> None:
        """Raises InputError if the new model is worse, unless forced."""
        self._ours, self._theirs = _evaluate_both(self._new, self._present, data, sfreq, force)
        if self._holder and self._theirs:
            self._log(self._holder, self._theirs)
            if not force:
                _require_no_worse(self._ours, self._theirs)

    def record(self, uri: str) -> PromotionCheck:
        """Once the new model has a version to link its evaluation from."""
        self._ours.result["model"] = uri
        self._log(find_version(self._client, uri), self._ours)
        return {
            "metric": _metric_of(self._ours, self._theirs),
            "new": self._ours.result,
            "present": self._theirs.result if self._theirs else None,
        }

    def _log(self, version: "ModelVersion", evaluated: Evaluated) -> None:
        # No traces: `promote` has no flag to keep them out.
        log_evaluation(self._client, version, evaluated, render_evaluation(evaluated, False))


def _evaluate_both(
    new: Subject, present: Subject | None, data: DataSource, sfreq: float | None, force: bool
) -> tuple[Evaluated, Evaluated | None]:
    sources, reporter = open_labelled(data, sfreq), Reporter(quiet=False)
    ours, theirs = select(new, sources), None
    if present:
        try:
            _require_alike(new, present)
            theirs = select(present, sources)
            if not (common := ours.names & theirs.names):
                raise InputError("Every recording was seen by one of them. Give other patients.")
        except InputError as error:
            if not force:
                raise InputError(f"{present.name} cannot be compared. {error} {_FORCE}") from None
            theirs = None
        else:
            for selection in (ours, theirs):
                dropped = [each for each, _ in selection.task.labelled if each.name not in common]
                selection.leave_out(dropped, "the other model cannot be scored on them")
    evaluated = score(new, ours, None, reporter)
    for warning in evaluated.result["warnings"]:
        reporter.warn(warning)
    return evaluated, score(present, theirs, None, reporter) if present and theirs else None


def _require_alike(new: Subject, present: Subject) -> None:
    def posed(each: Subject) -> tuple[object, ...]:
        labels = each.space.labels.model_dump(exclude={"training_hours"})
        return each.model.task, each.model.classes, labels, each.space.score_by

    if posed(new) != posed(present):
        raise InputError("Its task, classes, labels or score_by differ from the new model's.")


def _metric_of(new: Evaluated, present: Evaluated | None) -> str:
    """The new model's own, unless the data leaves it undefined, as data with no seizure can."""
    metric, both = new.result["metric"], [each.result for each in (new, present) if each]
    return metric if all(r["scores"].get(metric) is not None for r in both) else "balanced_accuracy"


def _require_no_worse(new: Evaluated, present: Evaluated) -> None:
    metric = _metric_of(new, present)
    ours, theirs = (each.result["scores"][metric] or 0 for each in (new, present))
    if theirs > ours:
        raise InputError(
            f"{present.result['model']} scores better on {', '.join(new.result['sources'])}: "
            f"{metric} {theirs:.4f} against {ours:.4f} for {new.result['model']}. {_FORCE}"
        )
