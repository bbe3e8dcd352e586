"""Settings as Optuna's trials, and back."""

import json
import math
from collections.abc import Sequence
from copy import copy
from datetime import datetime
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState, create_trial

from eegsweep.search_spaces import Choices, Param, Range, Setting, Space, identity

# Optuna's own parameters lack the constants and cannot hold lists, so a trial also carries this.
SETTING = "setting"


def setting_of(trial: FrozenTrial) -> Setting:
    return trial.user_attrs[SETTING]


def blank_trial() -> FrozenTrial:
    return create_trial(state=TrialState.RUNNING)


def ended(
    trial: FrozenTrial, state: TrialState, score: float | None, fold_scores: Sequence[float]
) -> FrozenTrial:
    result = copy(trial)
    result.state = state
    result.value = score
    result.intermediate_values = {
        fold: float(value) for fold, value in enumerate(fold_scores) if math.isfinite(value)
    }
    result.datetime_complete = datetime.now()
    return result


class Encoding:
    """Optuna's distribution for each parameter that varies."""

    def __init__(self, space: Space) -> None:
        self._params = space.params
        self._choices = {
            name: dict(zip(_labels(param.choices), param.choices, strict=True))
            for name, param in space.params.items()
            if isinstance(param, Choices)
        }
        self._labels = {
            name: {identity(value): label for label, value in choices.items()}
            for name, choices in self._choices.items()
        }
        self.distributions = {
            name: self._distribution(name, param)
            for name, param in space.params.items()
            if param.count() != 1
        }

    def running_trial(self, setting: Setting) -> FrozenTrial:
        trial = blank_trial()
        trial.params = {
            name: self._labels[name][identity(value)] if name in self._labels else value
            for name, value in setting.items()
            if name in self.distributions
        }
        trial.distributions = {name: self.distributions[name] for name in trial.params}
        trial.user_attrs = {SETTING: setting}
        return trial

    def decode(self, name: str, drawn: Any) -> Any:
        if name in self._choices:
            return self._choices[name][drawn]
        return self._params[name].canonical(drawn)

    def _distribution(self, name: str, param: Param) -> BaseDistribution:
        if not isinstance(param, Range):
            return CategoricalDistribution(list(self._choices[name]))
        low, high = param.extremes()
        if param.integer:
            return IntDistribution(int(low), int(high), param.log, int(param.step or 1))
        # Optuna's own steps can lose the last value to rounding, so `decode` snaps to ours.
        # Half a step beyond each end gives the ends their fair share of the draws.
        margin = (param.step or 0) / 2
        return FloatDistribution(low - margin, high + margin, param.log)


def _labels(choices: list[Any]) -> list[Any]:
    """The choices themselves, unless Optuna cannot store them or would take True for 1."""
    simple = not any(isinstance(choice, list | dict) for choice in choices)
    if simple and len(set(choices)) == len(choices):
        return choices
    return [json.dumps(choice) for choice in choices]
