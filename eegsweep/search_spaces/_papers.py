"""The experiments of each paper, as `reproduce` runs them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from eegsweep._errors import InputError, suggest
from eegsweep.search_spaces._sections import STRICT
from eegsweep.search_spaces._yaml import read_yaml

# Patients and hours that a copy must have to count as the published set. CHB-MIT's summaries
# leave out some files, and so do many copies.
_WHOLE = {"bonn": (0, 3.27), "chbmit": (23, 950), "siena": (14, 120)}
_LEAST_HOURS_A_CASE = 18


class Experiment(BaseModel):
    """One figure of a paper, with the data, the setting and the protocol behind it."""

    model_config = STRICT

    name: str
    data: Literal["bonn", "chbmit", "siena"]
    task: str | None = None
    metric: str
    paper: float
    protocol: dict[str, Any]  # the paper's way of splitting and counting
    set: dict[str, Any] = {}
    note: str = ""
    departures: list[str] = []


class Paper(BaseModel):
    """A method's paper: its experiments, and where our method departs from it."""

    model_config = STRICT

    paper: str
    states_budget: bool = True
    set: dict[str, Any] = {}
    departures: list[str] = []  # of the method in any sweep, besides its training budget
    protocol_departures: list[str] = []  # of every experiment
    experiments: list[Experiment]

    def is_whole(
        self, experiment: Experiment, hours: Mapping[Any, float], share: float = 1
    ) -> bool:
        """Whether these hours, by patient, are the published set, or that `share` of it."""
        if cases := (self.set | experiment.set).get("patients"):
            return all(hours.get(case, 0) >= _LEAST_HOURS_A_CASE for case in cases)
        patients, total = _WHOLE[experiment.data]
        return len(hours) >= patients and sum(hours.values()) >= share * total


def papers() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("papers/*.yaml"))}


def load_paper(method: str) -> Paper:
    if method not in papers():
        raise InputError(f"There is no paper for '{method}'. {suggest(method, papers())}")
    return Paper(**read_yaml(papers()[method].read_text(encoding="utf-8"))[0])
