"""Optuna's TPE, with several draws from one fit."""

from typing import Any

import numpy as np
from optuna.samplers import TPESampler

_CANDIDATES = 24  # for each draw, as in Optuna


class BatchTPESampler(TPESampler):
    """A TPE sampler that draws several settings from each fit.

    Keeps `n_draws - 1` further draws, each the best of its own candidates, in `spares`. Fitting
    costs far more than drawing, and Optuna has no public way to reuse a fit. If a release drops the
    method that this overrides, the spares stay empty and every draw has its own fit.
    """

    def __init__(self, n_draws: int, **options: Any) -> None:
        super().__init__(n_ei_candidates=_CANDIDATES * n_draws, **options)
        self.spares: list[dict[str, float]] = [{} for _ in range(n_draws - 1)]  # Optuna's numbers

    def _compute_acquisition_func(self, samples: dict[str, np.ndarray], *args: Any) -> np.ndarray:
        values = super()._compute_acquisition_func(samples, *args)
        for number, spare in enumerate(self.spares, start=1):
            own = slice(number * _CANDIDATES, (number + 1) * _CANDIDATES)
            spare |= {
                name: each[own][values[own].argmax()].item() for name, each in samples.items()
            }
        values[_CANDIDATES:] = -np.inf
        return values
