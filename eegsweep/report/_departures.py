"""How a network's training differs from that of its paper."""

from dataclasses import asdict
from typing import Any

from eegsweep.data import WindowOptions
from eegsweep.search_spaces import FAMILY, Paper, Setting
from eegsweep.trainables import Trainable

_TRAINING = {
    "epochs": "It trains for at most {} epochs, where the paper's budget has {}.",
    "epoch_windows": "An epoch draws at most {} windows, where the paper's takes all.",
    "patience": "Its patience is {}, where the paper's is {}.",
    "learning_rate": "Its learning rate is {}, where the paper's is {}.",
    "anneal": "It anneals the learning rate, which the paper does not.",
}
_UNSTATED = "It trains for {} epochs. The paper states no budget."


def training_departures(trainable: Trainable, paper: Paper, setting: Setting) -> list[str]:
    params = {k: v for k, v in setting.items() if k not in (FAMILY, *WindowOptions.model_fields)}
    plain = {k: v for k, v in params.items() if k != "patience"} | {"budget": "paper"}
    ours, theirs = (_training(trainable, each) for each in (params, plain))
    if ours and not paper.states_budget:
        return [_UNSTATED.format(ours["epochs"])]
    return [
        text.format(*("none" if each[name] is None else each[name] for each in (ours, theirs)))
        for name, text in _TRAINING.items()
        if ours.get(name) != theirs.get(name)
    ]


def _training(trainable: Trainable, params: dict[str, Any]) -> dict[str, Any]:
    options = trainable.training_options(params)
    return asdict(options) if options else {}
