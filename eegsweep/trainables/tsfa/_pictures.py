"""Where a fitted TSFA looks in each class: on the scalp, and in time."""

from collections.abc import Sequence

import numpy as np

from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables.tsfa._model import TsfaNetwork


def pictures(
    network: TsfaNetwork, inputs: Sequence[np.ndarray], sample: Sample
) -> list[Explanation]:
    """One for each attention that the network has."""
    temporal, spatial, fusion = network.temporal, network.spatial, network.fusion
    found = []
    if temporal and spatial and fusion.kind == "cross_attention":
        shares = network.evaluate(lambda *x: fusion.attention.weights(*network.tokens(*x)), inputs)
        found.append(_scalp("fusion", "share of the attention", shares, sample))
    if spatial:
        weights = network.evaluate(spatial.weights, inputs[-1:]).mean(axis=1)
        found.append(_scalp("spatial", "mean weight, from 0 to 1", weights, sample))
    if temporal:
        shares = network.evaluate(
            lambda steps: temporal.attention.received(temporal.states(steps)), inputs[:1]
        )
        steps = list(map(float, range(1, shares.shape[1] + 1)))
        title = "Local attention that each step gets, averaged over training windows"
        labels = f"step through the window of {sample.seconds:g} s", "share of the attention"
        series = sample.by_class(shares)
        found.append(Explanation("attention_over_time", "lines", title, *labels, steps, series))
    return found


def _scalp(attention: str, unit: str, values: np.ndarray, sample: Sample) -> Explanation:
    return Explanation(
        name=f"{attention}_attention_map",
        kind="scalp",
        title=f"{attention.capitalize()} attention on each channel, averaged over training windows",
        tick_label="channel",
        value_label=unit,
        ticks=list(sample.channels),
        series=sample.by_class(values),
    )
