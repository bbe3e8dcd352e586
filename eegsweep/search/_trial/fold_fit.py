"""Fit a method's graph on one fold, computing only what the cache lacks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.search._trial.cache import StepCache
from eegsweep.trainables import (
    SIGNAL,
    Cost,
    FittedStep,
    Node,
    Pipeline,
    Rows,
    Step,
    Training,
    chunks,
    identity,
    step_cost,
    total,
)

Epochs = list[dict[str, float | None]]


@dataclass(frozen=True, eq=False)
class Selection:
    """Some rows of an array, read only when they are asked for."""

    source: Rows
    rows: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.rows), *self.source.shape[1:])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        return self.source[self.rows[rows]]


class FoldFit:
    """A node with nothing fitted upstream is computed for every window, and serves all folds.

    Any other node is computed for this fold's training rows and then its scored rows.
    """

    def __init__(
        self,
        nodes: Sequence[Node],
        signal: Rows,
        signal_key: str,
        cache: StepCache,
        training: Training,
        training_rows: np.ndarray,
        scored_rows: np.ndarray,
        checkpoint: Callable[[], None],
    ) -> None:
        self._checkpoint = checkpoint  # raises to give up
        self._nodes = {node.name: node for node in nodes}
        self._last = nodes[-1]
        self._cache, self._training = cache, training
        self._rows = np.r_[training_rows, scored_rows]
        self._n_training = len(training_rows)
        self._results: dict[str, Rows] = {SIGNAL: signal}
        self._fitted: set[str] = set()
        self._keys = {SIGNAL: signal_key}
        self._of_fold: set[str] = set()
        fold_key = digest(
            training_rows,
            scored_rows,
            training.labels,
            training.groups,
            [training.n_classes, training.seed, training.device],
            training.sources,
            *["frugal"] * training.is_frugal,
        )
        for node in nodes:
            learns = isinstance(node.step, FittedStep)
            if learns or self._of_fold.intersection(node.inputs):
                self._of_fold.add(node.name)
            if node is not self._last:
                upstream = [self._keys[name] for name in node.inputs]
                self._keys[node.name] = digest(identity(node.step), upstream, learns and fold_key)
        self._epochs: dict[str, Epochs] = {}
        self._costs: dict[str, Cost] = {}
        self.computed: list[str] = []

    @property
    def epochs(self) -> Epochs:
        """What the fold's networks reported, whether they were trained now or came cached."""
        return [epoch for name in self._nodes for epoch in self._epochs.get(name, [])]

    def predict(self) -> np.ndarray:
        """The probabilities of the scored rows."""
        self._fit(self._last)
        scored = np.arange(self._n_training, len(self._rows))
        inputs = [Selection(rows, scored) for rows in self._inputs(self._last)]
        return np.concatenate(list(self._transform(self._last.step, inputs)))

    def cost(self) -> Cost:
        """Of the whole model, after `predict`. A cached step's is noted with its result."""
        self._measure(self._last)
        return total(self._costs.values())

    def _measure(self, node: Node) -> None:
        self._costs[node.name] = step_cost(node.step, [rows[:1] for rows in self._inputs(node)])

    def fit_all(self) -> Pipeline:
        """Leave every step with its state, even those whose results are cached."""
        for node in self._nodes.values():
            self._fit(node)
        return Pipeline(list(self._nodes.values()))

    def _fit(self, node: Node) -> None:
        if not isinstance(node.step, FittedStep) or node.name in self._fitted:
            return
        epochs = self._epochs[node.name] = []

        def report_epoch(metrics: dict[str, float]) -> None:
            epochs.append({k: float(v) if math.isfinite(v) else None for k, v in metrics.items()})
            self._checkpoint()

        inputs = [Selection(rows, np.arange(self._n_training)) for rows in self._inputs(node)]
        node.step.fit(inputs, replace(self._training, report_epoch=report_epoch))
        self._fitted.add(node.name)

    def _inputs(self, node: Node) -> list[Rows]:
        narrows = node.name in self._of_fold or node is self._last
        return [
            Selection(self._result(name), self._rows)
            if narrows and name not in self._of_fold
            else self._result(name)
            for name in node.inputs
        ]

    def _result(self, name: str) -> Rows:
        if name not in self._results:
            node, key = self._nodes[name], self._keys[name]

            def compute() -> tuple[Iterator[np.ndarray], list[Any]]:
                inputs = self._inputs(node)
                self._fit(node)
                self._measure(node)
                self.computed.append(name)
                notes = [
                    [self._keys[each], self._epochs.get(each, []), self._costs[each]]
                    for each in self._lineage(name)
                ]
                return self._transform(node.step, inputs), notes

            # Workers that race wait for one another here. Locks are taken downstream first, in
            # every worker, so they cannot form a circle.
            entry = self._cache.get(key) or self._cache.put(key, compute)
            # By key, because another method can have the same step under another name.
            notes = {noted: rest for noted, *rest in entry.notes}
            for each in self._lineage(name):
                self._epochs[each], cost = notes[self._keys[each]]
                self._costs[each] = Cost(*cost)
            self._results[name] = entry.array
        return self._results[name]

    def _transform(self, step: Step, inputs: Sequence[Rows]) -> Iterator[np.ndarray]:
        for chunk in chunks(*inputs):
            self._checkpoint()
            yield step.transform(*(rows[chunk] for rows in inputs))

    def _lineage(self, name: str) -> set[str]:
        """A node and all those upstream of it."""
        return (
            set() if name == SIGNAL else {name}.union(*map(self._lineage, self._nodes[name].inputs))
        )
