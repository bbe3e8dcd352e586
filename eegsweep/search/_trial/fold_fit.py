"""Fit a method's graph on one fold, computing only what the cache lacks."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.search._machine.gpu_memory import gpu_room
from eegsweep.search._problem.steps import plan_steps
from eegsweep.search._trial.cache import CachedSnapshot, StepCache
from eegsweep.search._trial.pieces import Joined, Piece, Pieces, Selection
from eegsweep.trainables import (
    SIGNAL,
    Cost,
    FittedStep,
    NetworkStep,
    Node,
    Pipeline,
    Rows,
    Training,
    chunks,
    identity,
    step_cost,
    total,
)

Epochs = list[dict[str, float | None]]
Timing = dict[str, float]  # the seconds of a step's `fit`, and those to transform one `row`


class FoldFit:
    """One fit of a method's graph on one fold, through the cache.

    A node with nothing fitted upstream is computed for every window, and serves all folds. Any
    other node is computed for this fold's training rows and then its scored rows.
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
        pieces: Pieces | None = None,
        is_brief: bool = False,
    ) -> None:
        self._pieces = pieces
        self._is_brief = is_brief  # a higher rung would train longer on these same rows
        self._checkpoint = checkpoint  # raises to give up
        self._nodes = {node.name: node for node in nodes}
        self._last = nodes[-1]
        self._cache, self._training = cache, training
        self._rows = np.r_[training_rows, scored_rows]
        self._n_training = len(training_rows)
        self._results: dict[str, Rows] = {SIGNAL: signal}
        self._fitted: set[str] = set()
        self._fold_key = digest(
            training_rows,
            scored_rows,
            training.labels,
            training.groups,
            [training.n_classes, training.device],
            training.sources,
            *["frugal"] * training.is_frugal,
        )
        self._steps = plan_steps(nodes, signal_key, self._fit_key)
        self._keys = {SIGNAL: signal_key} | {name: step.key for name, step in self._steps.items()}
        self._epochs: dict[str, Epochs] = {}
        self._costs: dict[str, Cost] = {}
        self._timings: dict[str, Timing] = {}
        self.computed: list[str] = []
        self._fit_seconds: dict[str, float] = {}

    @property
    def epochs(self) -> Epochs:
        """What the fold's networks reported, whether they were trained now or came cached."""
        return [epoch for name in self._nodes for epoch in self._epochs.get(name, [])]

    @property
    def may_draw(self) -> bool:
        """If not, every seed gives the same model."""
        return any(step._draws(self._n_training) for step in self._fitted_steps())

    @property
    def drew(self) -> bool:
        """The same after `predict`, by when a user's code has been watched."""
        return any(step._drew(self._n_training) for step in self._fitted_steps())

    @property
    def device(self) -> str:
        """That which its steps trained on, after `predict`."""
        is_used = any(step._uses_device() for step in self._fitted_steps())
        return self._training.device if is_used else "cpu"

    def _fitted_steps(self) -> list[FittedStep]:
        return [node.step for node in self._nodes.values() if isinstance(node.step, FittedStep)]

    def _fit_key(self, step: FittedStep) -> list[Any]:
        return [self._fold_key, self._training.seed if step._draws(self._n_training) else None]

    def predict(self) -> np.ndarray:
        """The probabilities of the scored rows."""
        self._fit(self._last)
        scored = np.arange(self._n_training, len(self._rows))
        inputs = [Selection(rows, scored) for rows in self._inputs(self._last)]
        return np.concatenate(list(self._transform(self._last, inputs)))

    def cost(self) -> Cost:
        """Of the whole model, after `predict`. A cached step's is noted with its result."""
        self._measure(self._last, self._inputs(self._last))
        return total(self._costs.values())

    def seconds(self) -> dict[str, list[float]]:
        """What each step takes to fit and to transform when it is not cached. After `predict`."""
        rows = {name: len(self._rows) for name, step in self._steps.items() if not step.is_shared}
        rows[self._last.name] = len(self._rows) - self._n_training
        return {
            name: [each["fit"], each["row"] * rows.get(name, len(self._results[SIGNAL]))]
            for name, each in self._timings.items()
        }

    def is_shared(self, name: str) -> bool:
        return name == SIGNAL or self._steps[name].is_shared

    def _measure(self, node: Node, inputs: Sequence[Rows]) -> None:
        self._costs[node.name] = step_cost(node.step, [rows[:1] for rows in inputs])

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
            measure()
            self._checkpoint()

        def report_fit(metrics: dict[str, float]) -> None:
            epochs[-1] |= metrics

        inputs = [Selection(rows, np.arange(self._n_training)) for rows in self._inputs(node)]
        training = replace(self._training, report_epoch=report_epoch, report_fit=report_fit)
        device = training.device if node.step._uses_device() else "cpu"
        # Its features are computed by now, so the GPU is not held for them.
        with gpu_room(device, type(node.step).__name__, self._checkpoint) as measure:
            began = time.perf_counter()
            node.step.fit(inputs, replace(training, snapshot=self._snapshot(node)))
            self._fit_seconds[node.name] = time.perf_counter() - began
        self._fitted.add(node.name)

    def _snapshot(self, node: Node) -> CachedSnapshot | None:
        if not isinstance(node.step, NetworkStep) or not node.step.can_go_on:
            return None
        any_length = replace(node.step, options=replace(node.step.options, epochs=0))
        upstream = [self._keys[name] for name in node.inputs]
        key = digest("snapshot", identity(any_length), upstream, self._fit_key(node.step))
        return CachedSnapshot(self._cache, key, self._is_brief)

    def _inputs(self, node: Node) -> list[Rows]:
        # Those that another worker is making come last, so that the two share the work.
        for name in node.inputs if len(node.inputs) > 1 else ():
            if not self._cache.is_being_made(self._keys[name]):
                self._result(name)
        narrows = not self.is_shared(node.name)
        return [
            Selection(self._result(name), self._rows)
            if narrows and self.is_shared(name)
            else self._result(name)
            for name in node.inputs
        ]

    def _result(self, name: str) -> Rows:
        if name not in self._results:
            if self._pieces and self.is_shared(name):
                self._results[name] = self._in_pieces(name, self._pieces)
            else:
                inputs = partial(self._inputs, self._nodes[name])
                self._results[name] = self._cached(name, self._keys.__getitem__, inputs)
        return self._results[name]

    def _in_pieces(self, name: str, pieces: Pieces) -> Rows:
        """Those that another worker is making come last, so that the two share the work."""
        for piece in pieces.parts:
            if not self._cache.is_being_made(self._key_in(piece, name)):
                self._piece(piece, name)
        return Joined(pieces, [np.asarray(self._piece(piece, name)) for piece in pieces.parts])

    def _piece(self, piece: Piece, name: str) -> Rows:
        if name == SIGNAL:
            return piece.signal
        return self._cached(
            name,
            partial(self._key_in, piece),
            lambda: [self._piece(piece, each) for each in self._nodes[name].inputs],
        )

    def _key_in(self, piece: Piece, name: str) -> str:
        if name == SIGNAL:
            return piece.key
        node = self._nodes[name]
        return digest(identity(node.step), [self._key_in(piece, each) for each in node.inputs])

    def _cached(
        self, name: str, key_of: Callable[[str], str], read_inputs: Callable[[], list[Rows]]
    ) -> np.ndarray:
        node, lineage = self._nodes[name], self._lineage(name)

        def compute() -> tuple[Iterator[np.ndarray], list[Any]]:
            inputs = read_inputs()
            self._fit(node)
            self._measure(node, inputs)
            self.computed.append(name)
            blocks = self._transform(node, inputs)
            notes = [
                [key_of(each), self._epochs.get(each, []), self._costs[each], self._timings[each]]
                for each in lineage
            ]
            return blocks, notes

        # Workers that race wait for one another here. Locks are taken downstream first, in
        # every worker, so they cannot form a circle.
        entry = self._cache.get(key := key_of(name)) or self._cache.put(key, compute)
        # By key, because another method can have the same step under another name.
        notes = {noted: rest for noted, *rest in entry.notes}
        for each in lineage:
            self._epochs[each], cost, self._timings[each] = notes[key_of(each)]
            self._costs[each] = Cost(*cost)
        return entry.array

    def _transform(self, node: Node, inputs: Sequence[Rows]) -> Iterator[np.ndarray]:
        """Its timing is filled in as the rows are made, before a cache writes its notes."""
        timing = self._timings[node.name] = {"fit": self._fit_seconds.get(node.name, 0), "row": 0}

        def blocks() -> Iterator[np.ndarray]:
            for chunk in chunks(*inputs):
                self._checkpoint()
                began = time.perf_counter()
                block = node.step.transform(*(rows[chunk] for rows in inputs))
                timing["row"] += (time.perf_counter() - began) / len(inputs[0])
                yield block

        return blocks()

    def _lineage(self, name: str) -> set[str]:
        """A node and all those upstream of it."""
        return (
            set() if name == SIGNAL else {name}.union(*map(self._lineage, self._nodes[name].inputs))
        )
