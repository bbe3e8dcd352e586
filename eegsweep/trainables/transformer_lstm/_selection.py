"""Rank the features by their MIC with the label, and keep the best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.features import MULTI_DOMAIN_NAMES, mic
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables._graph.step import FittedStep, Rows, State, Step, Training

_MOST_ROWS = 1000  # MIC's cost grows almost with their square


@dataclass
class MicRanking(FittedStep):
    """Puts every token in order, best first, so that one ranking serves every feature count.

    A token with several values scores as the best of them.
    """

    def _draws(self, n_rows: int) -> bool:
        return n_rows > _MOST_ROWS

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        (tokens,) = inputs
        rows = capped_rows(training.labels, _MOST_ROWS, training.seed)
        labels = training.labels[rows]
        self._scores = np.zeros(tokens.shape[1])
        if len(rows) >= 4:  # fewer fill no grid, and leave the features in their own order
            for feature, columns in enumerate(tokens[rows].transpose(1, 2, 0)):
                self._scores[feature] = max(mic(column, labels) for column in columns)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (tokens,) = inputs
        return tokens[:, self._order()]

    def get_state(self) -> State:
        return {"scores": self._scores}

    def set_state(self, state: State) -> None:
        self._scores = state["scores"]

    def explain(self, inputs: Sequence[np.ndarray], sample: Sample) -> list[Explanation]:
        order = self._order()
        return [
            Explanation(
                name="mic_ranking",
                kind="bars",
                title="Features ranked by MIC with the label, on training windows",
                tick_label="feature",
                value_label="maximal information coefficient",
                ticks=[f"{rank}. {MULTI_DOMAIN_NAMES[i]}" for rank, i in enumerate(order, 1)],
                series={"MIC": self._scores[order].tolist()},
            )
        ]

    def _order(self) -> np.ndarray:
        return np.argsort(-self._scores, kind="stable")


@dataclass
class FirstTokens(Step):
    """Keeps the first `count` tokens of a ranking."""

    count: int

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (tokens,) = inputs
        return tokens[:, : self.count]
