"""Seizures found against false alarms, and the event rule that keeps to a rate of them."""

import math
from dataclasses import dataclass, replace

from eegsweep.data._prepare.event_rule import EventRule

_ALARMS_TO_VOUCH = 3  # none in a time when three were due puts the rate lower, at 95% confidence


@dataclass(frozen=True)
class AlarmCurve:
    """The seizures found and the false alarms of one event rule, at falling thresholds.

    Neither count falls along the curve.
    """

    thresholds: list[float]
    found: list[int]
    false_alarms: list[int]
    seizures: int
    background_hours: float

    @property
    def per_day(self) -> list[float]:
        return [24 * count / max(self.background_hours, 1e-9) for count in self.false_alarms]

    def rule_for(self, per_day: float, default: EventRule) -> tuple[EventRule, list[str]]:
        """The most sensitive rule that kept to the rate, and warnings."""
        allowed = [point for point, rate in enumerate(self.per_day) if rate <= per_day]
        point = max(allowed, key=lambda point: self.found[point])
        point = point if self.found[point] else allowed[-1]  # or it would never raise an alarm
        warnings = []
        needed = 24 * _ALARMS_TO_VOUCH / per_day if per_day else math.inf
        if self.background_hours < needed:
            remedy = f"that takes {needed:,.3g} hours" if per_day else "no amount can"
            warnings.append(
                f"The model was validated on {self.background_hours:,.2g} hours of background, "
                f"too little to vouch for {per_day:g} false alarms a day: {remedy}."
            )
        if 2 * self.found[point] < self.seizures:
            warnings.append(
                f"At {per_day:g} false alarms a day, the model found only {self.found[point]} of "
                f"{self.seizures} seizures in validation."
            )
        return replace(default, threshold=self.thresholds[point]), warnings
