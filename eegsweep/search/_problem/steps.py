"""The keys that a method's steps are cached under, for workers and for those who plan for them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from eegsweep._digest import digest
from eegsweep.trainables import SIGNAL, FittedStep, NetworkStep, Node, identity


class PlannedStep(NamedTuple):
    """One step of a setting. Two settings with the same `key` for it compute it once."""

    key: str  # empty for the last step, whose result is never cached
    kind: str  # the name of its class
    is_shared: bool  # nothing up to it is fitted, so its result serves every fold
    is_network: bool


def plan_steps(
    nodes: Sequence[Node], signal_key: str, fit_key: Callable[[FittedStep], Any]
) -> dict[str, PlannedStep]:
    """Each node's step with its cache key, by name.

    `fit_key` stands for what a step is fitted with.
    """
    steps = {SIGNAL: PlannedStep(signal_key, "", True, False)}
    for node in nodes:
        learns, inputs = isinstance(node.step, FittedStep), [steps[name] for name in node.inputs]
        is_cached = node is not nodes[-1]
        upstream = [each.key for each in inputs]
        fitted_with = fit_key(node.step) if isinstance(node.step, FittedStep) else False
        steps[node.name] = PlannedStep(
            digest(identity(node.step), upstream, fitted_with) if is_cached else "",
            type(node.step).__name__,
            is_cached and not learns and all(each.is_shared for each in inputs),
            isinstance(node.step, NetworkStep),
        )
    del steps[SIGNAL]
    return steps
