"""How a run of a paper's experiment differs from the paper."""

from typing import Any

from eegsweep.report import training_departures
from eegsweep.search_spaces import Experiment, Paper, load_space, show
from eegsweep.trainables import Trainable

_BUDGETS = "--set params.budget=paper trains as the paper does."


def departures(
    method: str, paper: Paper, experiment: Experiment, given: dict[str, Any]
) -> list[str]:
    setting = load_space(method, paper.set | experiment.set | given).first_setting()
    found = training_departures(Trainable(method), paper, setting)
    if found and paper.states_budget and setting.get("budget") != "paper":
        found.append(_BUDGETS)
    changed = {key: value for key, value in given.items() if key != "params.budget"}
    found += [f"You set {key} to {show(value)}." for key, value in changed.items()]
    return [*found, *experiment.departures, *paper.protocol_departures, *paper.departures]
