"""Run a method's fitted graph: windows in, probabilities out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from eegsweep.features import Filters
from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables._graph.step import SIGNAL, FittedStep, Node, Rows, State

_CHUNK_VALUES = 1 << 19  # steps may hold some tens of times their input


def chunks(*inputs: Rows) -> Iterator[slice]:
    """Slices over the inputs' rows, each small enough for any step to work on in memory."""
    row_values = sum(prod(rows.shape[1:]) for rows in inputs)
    size = min(4096, max(1, _CHUNK_VALUES // max(1, row_values)))
    for start in range(0, len(inputs[0]), size):
        yield slice(start, start + size)


@dataclass(frozen=True, eq=False)
class FilteredRows:
    """Windows that are filtered as they are read.

    Caching them would copy the whole signal for each setting.
    """

    source: Rows
    filters: Filters
    sfreq: float

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Any) -> np.ndarray:
        return self.filters.apply(self.source[rows], self.sfreq)


@dataclass(frozen=True, eq=False)
class CleanedRows:
    """Windows that are cleaned as they are read, each by its recording's matrix from ICA."""

    source: Rows
    matrices: np.ndarray
    recordings: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Any) -> np.ndarray:
        return self.matrices[self.recordings[rows]] @ self.source[rows]


class Pipeline:
    """A method's graph of fitted steps, which turns windows into probabilities."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = list(nodes)

    def predict_proba(self, windows: Rows) -> np.ndarray:
        last = self.nodes[-1].name
        return np.concatenate([self._run(windows[chunk])[last] for chunk in chunks(windows)])

    def explain(self, windows: Rows, sample: Sample) -> list[Explanation]:
        if all(
            getattr(type(n.step), "explain", None) in (None, FittedStep.explain) for n in self.nodes
        ):
            return []
        parts = [self._run(windows[chunk]) for chunk in chunks(windows)]
        return [
            explanation
            for node in self.nodes
            if isinstance(node.step, FittedStep)
            for explanation in node.step.explain(
                [np.concatenate([part[name] for part in parts]) for name in node.inputs], sample
            )
        ]

    def _run(self, windows: np.ndarray) -> dict[str, np.ndarray]:
        results = {SIGNAL: windows}
        for node in self.nodes:
            results[node.name] = node.step.transform(*(results[name] for name in node.inputs))
        return results

    def get_state(self) -> State:
        return {
            f"{node.name}/{key}": array
            for node in self.nodes
            if isinstance(node.step, FittedStep)
            for key, array in node.step.get_state().items()
        }

    def set_state(self, state: State) -> None:
        for node in self.nodes:
            if isinstance(node.step, FittedStep):
                prefix = f"{node.name}/"
                own = {k.removeprefix(prefix): v for k, v in state.items() if k.startswith(prefix)}
                node.step.set_state(own)
