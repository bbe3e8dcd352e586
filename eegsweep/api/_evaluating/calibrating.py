"""Fit a model's probabilities and its event rule to its predictions for other data."""

from dataclasses import dataclass, replace

import numpy as np

from eegsweep.data import AlarmCurve, EventRule
from eegsweep.evaluation import Evaluated, Predictions, alarm_curve, best_rule
from eegsweep.trainables import Recalibration

_MOST_FOLDS = 10
_PERIODS = 5  # of a single record


@dataclass(frozen=True)
class Fit:
    """What a calibration changes. Where the data cannot tell, the model stays as it is."""

    scaling: Recalibration
    rule: EventRule | None
    curve: AlarmCurve | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Calibrator:
    """Fits a model's calibration and event rule to an evaluation's predictions."""

    evaluated: Evaluated
    false_alarms: float | None

    def groups(self) -> tuple[str, np.ndarray]:
        """The strictest kind of which there are several, and each prediction's."""
        corpus, starts = self.evaluated.corpus, self.evaluated.predictions.ranges[:, 0]
        for kind in ("patient", "record"):
            names = [getattr(entry, kind) for entry in corpus.entries]
            if all(names):
                numbers = np.unique(names, return_inverse=True)[1][corpus.recording_at(starts)]
                if len(np.unique(numbers)) > 1:
                    return kind, np.unique(numbers, return_inverse=True)[1]
        return "period", np.arange(len(starts)) * min(_PERIODS, len(starts)) // len(starts)

    def cross_fit(self) -> tuple[list[Predictions], list[Predictions], list[EventRule | None]]:
        """Each fold as it is, the same under a fit to the other folds, and that fit's rule."""
        folds = self.groups()[1] % _MOST_FOLDS
        held = [folds == fold for fold in np.unique(folds)]
        fits = [self.fit(~rows) for rows in held]
        return (
            [self.evaluated.predictions.take(rows) for rows in held],
            [self._scaled(fit.scaling, rows) for fit, rows in zip(fits, held, strict=True)],
            [fit.rule for fit in fits],
        )

    def fit(self, rows: np.ndarray) -> Fit:
        corpus, rule = self.evaluated.corpus, self.evaluated.rule
        sound = self.evaluated.predictions.take(rows & ~self._is_passed_over)
        present = set(sound.labels.tolist())
        scaling = Recalibration.neutral(len(corpus.classes))
        if has_all := len(present) == len(corpus.classes):
            scaling = Recalibration.fit(sound.probabilities, sound.labels)
        if rule is None or 0 not in present:
            return Fit(scaling, rule)
        scaled = self._scaled(scaling, rows)
        rule = best_rule(scaled, corpus) if has_all else rule
        curve = alarm_curve(scaled, corpus, rule)
        if self.false_alarms is None:
            return Fit(scaling, rule, curve)
        rule, warnings = curve.rule_for(self.false_alarms, rule)
        return Fit(scaling, rule, curve, tuple(warnings))

    @property
    def _is_passed_over(self) -> np.ndarray:
        return np.asarray(self.evaluated.is_passed_over)

    def _scaled(self, scaling: Recalibration, rows: np.ndarray) -> Predictions:
        own = self.evaluated.predictions.take(rows)
        scaled = scaling.apply(own.probabilities).astype(np.float32)
        kept = np.where(self._is_passed_over[rows, None], own.probabilities, scaled)
        return replace(own, probabilities=kept)
