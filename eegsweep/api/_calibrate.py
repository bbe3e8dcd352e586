"""Fit a finished model to a new site or patient, with no training."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

import numpy as np

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.models import Calibration, CalibrationScores, EventTotals
from eegsweep._results.scores import EventSettings
from eegsweep.api._evaluating.calibrating import Calibrator, Fit
from eegsweep.api._evaluating.scoring import score
from eegsweep.api._evaluating.selection import open_labelled, select
from eegsweep.api._evaluating.subject import Subject
from eegsweep.api._opening import open_model
from eegsweep.api._succession import FORCE, require_successor
from eegsweep.data import DataSource, Provenance, signal_digest
from eegsweep.evaluation import Evaluated, EventCounts, Scorer, undivided
from eegsweep.store import Home, PathLike, named_tracking_uri
from eegsweep.tracking import (
    calibrated_card,
    check_names,
    mlflow_session,
    register_calibrated,
    require_editable,
    with_registry,
)
from eegsweep.trainables import StoredModel, rule_to_tune


@mlflow_session()
def calibrate(
    parent: PathLike,
    data: DataSource,
    *,
    model: str,
    false_alarms: float | None = None,
    alias: str = "champion",
    force: bool = False,
    sfreq: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    quiet: bool = False,
) -> Calibration:
    """Fit a model's probabilities and event rule to a new site or patient, and register that.

    Nothing is trained. `evaluate` then counts the data as seen.

    Args:
        parent: What `load_model` takes. It stays as it is.
        data: Labelled data, as for `evaluate`. With `false_alarms`, background alone will do.
        model: The name in the registry for the result.
        false_alarms: The false alarms a day to allow. By default, the rule has the best event F1.
        alias: The alias to point at the result.
        force: Replace even a model with another task, other classes or other input.
        sfreq: The rate in Hz, for files that do not state it.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        quiet: Print no progress.

    Returns:
        The new version, and the scores before and after. Each patient is scored by a fit to the
        others, or each record if there is one patient.

    Raises:
        InputError: The parent cannot be loaded or evaluated on the data, the data lacks a class,
            `false_alarms` or a name cannot be used, or the alias needs `force`.

    Examples:
        >>> import eegsweep
        >>> done = eegsweep.calibrate("detector", "recordings", model="local", quiet=True)
        >>> done["uri"], done["by"], done["counts"]["after"]["seizures"]
        ('models:/local@champion', 'patient', 2)
    """
    check_names(model, alias)
    opened, place = open_model(parent, home, tracking_uri), Home.find(home)
    subject = Subject.opened(opened)
    if false_alarms is not None:
        rule_to_tune(subject.model, false_alarms)
    if not (named := named_tracking_uri(tracking_uri)):
        place.make()
    client = with_registry(place.tracking_uri(named), place)
    require_editable(client, model)
    if not force:
        require_successor(client, place, model, alias, opened.stored, FORCE)

    # The rule needs seconds, even if the model's sweep counted windows.
    by_second = replace(subject, space=subject.space.model_copy(update={"score_by": "segment"}))
    selection = select(subject, open_labelled(data, sfreq))
    evaluated = score(by_second, selection, None, Reporter(quiet))
    doubts = _require_classes(evaluated, false_alarms)
    calibrator = Calibrator(evaluated, false_alarms)
    fit = calibrator.fit(np.ones(len(evaluated.predictions.labels), bool))
    # A folder's place on this machine is no business of those who get the card.
    name = opened.name if opened.version else Path(opened.name).resolve().name
    scores = _scores(name, calibrator, fit, doubts)
    stored = _calibrated(opened.stored, subject, evaluated, fit)
    moved, run_id = register_calibrated(
        client,
        place,
        stored,
        scores,
        calibrated_card(opened.card, stored, scores),
        parent_run_id=opened.version.run_id if opened.version else None,
        model=model,
        alias=alias,
    )
    return {**moved, **scores, "run_id": run_id}


def _require_classes(evaluated: Evaluated, false_alarms: float | None) -> list[str]:
    """Returns a warning if a detector has only background to go by."""
    classes = evaluated.corpus.classes
    present = set(evaluated.predictions.labels[~np.asarray(evaluated.is_passed_over)].tolist())
    if not (absent := [name for number, name in enumerate(classes) if number not in present]):
        return []
    is_background = evaluated.rule is not None and present == {0}
    if is_background and false_alarms is not None:
        return [
            "The data holds no seizure, so only the threshold is set, and nothing shows how many "
            "seizures it finds."
        ]
    remedy = "Give --false-alarms N to set the alarm rate alone, or add" if is_background else "Add"
    raise InputError(
        f"The data holds no usable {' or '.join(absent)} to calibrate on. {remedy} recordings that "
        "have some."
    )


def _scores(parent: str, calibrator: Calibrator, fit: Fit, doubts: list[str]) -> CalibrationScores:
    evaluated, (by, groups) = calibrator.evaluated, calibrator.groups()
    corpus, metric, rule = evaluated.corpus, evaluated.result["metric"], evaluated.rule
    scorer = Scorer(corpus, undivided(corpus), metric, rule is not None, 0)
    folds, scaled, rules = calibrator.cross_fit()
    old, new = scorer.pool(folds, [rule] * len(folds)), scorer.pool(scaled, rules)
    before, after = scorer.scores(*old), scorer.scores(*new)
    warnings = [*doubts, *fit.warnings]
    if fit.rule and fit.rule.threshold >= 1:
        warnings.append("No threshold did well enough, so the model never raises an alarm.")
    # A rate of false alarms is the user's choice, whatever it costs.
    aim = "event_f1" if rule else metric
    if calibrator.false_alarms is None and (after.get(aim) or 0) < (before.get(aim) or 0):
        warnings.append(f"Calibration lowered {aim} here, so the parent may serve better.")
    return {
        "parent": parent,
        "sources": list(evaluated.result["sources"]),
        "metric": metric,
        "by": by,
        "groups": int(groups.max()) + 1,
        "before": before,
        "after": after,
        "counts": {"before": _totals(old[1]), "after": _totals(new[1])}
        if old[1] and new[1]
        else {},
        "event_rule": cast(EventSettings, asdict(fit.rule)) if fit.rule else None,
        "warnings": [*warnings, *evaluated.result["warnings"]],
    }


def _totals(events: EventCounts) -> EventTotals:
    seizures, found, false_alarms, _ = map(int, events.counts[0].sum(axis=0))
    return {"seizures": seizures, "found": found, "false_alarms": false_alarms}


def _calibrated(
    parent: StoredModel, subject: Subject, evaluated: Evaluated, fit: Fit
) -> StoredModel:
    # A model that is calibrated to one patient is meant for their later records.
    is_personal = len(evaluated.corpus.patients[0]) == 1
    entries = [
        replace(
            entry, signal_digest=signal_digest(own), patient=None if is_personal else entry.patient
        )
        for entry, own in zip(evaluated.corpus.entries, evaluated.recordings, strict=True)
    ]
    known = subject.trained_on or Provenance([], is_partial=True)
    seen = replace(known, recordings=[*known.recordings, *Provenance.of(entries, "").recordings])
    scoring = subject.space.model_dump(
        mode="json", include={"metric", "score_by", "labels", "traces"}
    )
    return replace(
        parent,
        recalibrations=[*parent.recalibrations, asdict(fit.scaling)],
        event_rule=asdict(fit.rule) if fit.rule else None,
        alarm_curve=asdict(fit.curve) if fit.curve else None,
        trained_on=asdict(seen),
        scoring=parent.scoring or scoring | {"seizure_class": subject.seizure_class},
        sample=None,
    )
