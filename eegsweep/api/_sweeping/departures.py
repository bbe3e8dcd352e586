"""How a run of a paper's experiment differs from the paper."""

from dataclasses import asdict
from typing import Any

from eegsweep.data import WindowOptions
from eegsweep.search_spaces import Experiment, Paper, load_space, show
from eegsweep.trainables import Trainable

_TRAINING = {
    "epochs": "It trains for at most {} epochs, where the paper's budget has {}.",
    "epoch_windows": "An epoch draws at most {} windows, where the paper's takes all.",
    "patience": "Its patience is {}, where the paper's is {}.",
    "learning_rate": "Its learning rate is {}, where the paper's is {}.",
    "anneal": "It anneals the learning rate, which the paper does not.",
}
_UNSTATED = "It trains for {} epochs. The paper states no budget."
_BUDGETS = "--set params.budget=paper trains as the paper does."


def departures(
    method: str, paper: Paper, experiment: Experiment, given: dict[str, Any]
) -> list[str]:
    setting = load_space(method, paper.set | experiment.set | given).first_setting()
    params = {k: v for k, v in setting.items() if k not in WindowOptions.model_fields}
    plain = {k: v for k, v in params.items() if k != "patience"} | {"budget": "paper"}
    ours, theirs = (_training(method, each) for each in (params, plain))
    found = [_UNSTATED.format(ours["epochs"])]
    if paper.states_budget:
        found = [
            text.format(*("none" if each[name] is None else each[name] for each in (ours, theirs)))
            for name, text in _TRAINING.items()
            if ours[name] != theirs[name]
        ]
        found += [_BUDGETS] if found and params.get("budget") != "paper" else []
    changed = {key: value for key, value in given.items() if key != "params.budget"}
    found += [f"You set {key} to {show(value)}." for key, value in changed.items()]
    return [*found, *experiment.departures, *paper.departures]


def _training(method: str, params: dict[str, Any]) -> dict[str, Any]:
    options = Trainable(method).training_options(params)
    return asdict(options) if options else {}
