"""The trials of a sweep as an Optuna study on disk, which optuna-dashboard can open."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from optuna.distributions import distribution_to_json
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from eegsweep.search._optuna.encoding import SETTING, blank_trial, setting_of
from eegsweep.search_spaces import Setting, identity

STUDY_NAME = "eegsweep"
# The codes of the operations in Optuna's journal.
_NEW_STUDY, _NEW_TRIAL, _PARAM, _STATE, _FOLD_SCORE, _ATTRIBUTE = 0, 4, 5, 6, 7, 8
_NOTES = 2, 3, 9  # the other attributes, which a dashboard may set


@dataclass(slots=True)
class _Stored:
    """A trial as the journal has it."""

    state: int
    values: list[float] | None
    setting: Setting | None
    has_params: bool


class Journal:
    """Optuna's journal file, with one study, so that a trial's id is its number.

    Optuna's own storage would keep every trial in memory, be slow to open a long sweep, and leave a
    lock file after a kill. The file is not synced: what a crash takes is restored from the records.
    """

    def __init__(self, path: Path, finished: Mapping[int, FrozenTrial]) -> None:
        """Open the file and make it agree with `finished`, writing it anew if need be."""
        path.parent.mkdir(parents=True, exist_ok=True)
        self._path = path
        try:
            stored = _read(path)
            sound = all(_agrees(trial, finished.get(n)) for n, trial in enumerate(stored))
        except Exception:  # A damaged line can raise anything.
            sound = False
        if not sound:
            stored = []
            path.write_bytes(b"")
            self._write(
                _line(_NEW_STUDY, study_name=STUDY_NAME, directions=[StudyDirection.MAXIMIZE])
            )

        self._length = len(stored)
        #: Trials with no record, by number. The setting is None where it has been lost.
        self.unfinished: dict[int, Setting | None] = {}
        for number, trial in enumerate(stored):
            if number not in finished:
                self.unfinished[number] = trial.setting
            elif trial.state == TrialState.RUNNING:
                self.finish(number, finished[number])
        for number in range(self._length, max(finished, default=-1) + 1):
            if number not in finished:
                self.unfinished[number] = None
            self._append(finished[number] if number in finished else blank_trial())

    def __len__(self) -> int:
        return self._length

    def start(self, number: int, trial: FrozenTrial) -> None:
        """Add the next trial, or give a new setting to one whose setting was lost."""
        if number == self._length:
            self._append(trial)
            return
        params = (
            _line(
                _PARAM,
                trial_id=number,
                param_name=name,
                param_value_internal=distribution.to_internal_repr(trial.params[name]),
                distribution=distribution_to_json(distribution),
            )
            for name, distribution in trial.distributions.items()
        )
        self._write(*params, _line(_ATTRIBUTE, trial_id=number, user_attr=trial.user_attrs))

    def finish(self, number: int, trial: FrozenTrial) -> None:
        folds = (
            _line(_FOLD_SCORE, trial_id=number, step=fold, intermediate_value=score)
            for fold, score in trial.intermediate_values.items()
        )
        end = {"state": trial.state, "values": trial.values, "datetime_complete": _now()}
        self._write(*folds, _line(_STATE, trial_id=number, **end))

    def _append(self, trial: FrozenTrial) -> None:
        distributions = trial.distributions
        line = _line(
            _NEW_TRIAL,
            study_id=0,
            datetime_start=_now(),
            **({"datetime_complete": _now()} if trial.state.is_finished() else {}),
            state=trial.state,
            value=trial.value,
            distributions={
                name: distribution_to_json(each) for name, each in distributions.items()
            },
            params={n: distributions[n].to_internal_repr(v) for n, v in trial.params.items()},
            user_attrs=trial.user_attrs,
            intermediate_values=trial.intermediate_values,
        )
        self._write(line)
        self._length += 1

    def _write(self, *lines: str) -> None:
        with self._path.open("ab") as file:
            file.write("".join(lines).encode())


class Numbering:
    """A counter of trials, which a study that is not stored has in place of a journal."""

    def __init__(self, length: int) -> None:
        self._length = length
        self.unfinished: dict[int, Setting | None] = {}

    def __len__(self) -> int:
        return self._length

    def start(self, number: int, trial: FrozenTrial) -> None:
        self._length += 1

    def finish(self, number: int, trial: FrozenTrial) -> None:
        """There is nothing to write."""


def _line(operation: int, **fields: Any) -> str:
    entry = {"op_code": operation, "worker_id": STUDY_NAME, **fields}
    return json.dumps(entry, separators=(",", ":")) + "\n"


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def _read(path: Path) -> list[_Stored]:
    """Drops a last line that a kill has cut short. Raises at any other damage."""
    trials: list[_Stored] = []
    with path.open("r+b") as file:
        first = next(file)
        if json.loads(first)["study_name"] != STUDY_NAME or not first.endswith(b"\n"):
            raise ValueError("It has no study.")
        whole = len(first)
        for line in file:
            if line.endswith(b"\n"):
                _replay(json.loads(line.decode()), trials)
                whole += len(line)
        file.truncate(whole)
    return trials


def _replay(entry: dict[str, Any], trials: list[_Stored]) -> None:
    if (operation := entry["op_code"]) == _NEW_TRIAL:
        values = None if entry["value"] is None else [entry["value"]]
        setting = entry["user_attrs"].get(SETTING)
        trials.append(_Stored(entry["state"], values, setting, bool(entry["params"])))
    elif operation == _STATE:
        trial = trials[entry["trial_id"]]
        trial.state, trial.values = entry["state"], entry["values"]
    elif operation == _PARAM:
        trials[entry["trial_id"]].has_params = True
    elif operation == _ATTRIBUTE and SETTING in entry["user_attr"]:
        trials[entry["trial_id"]].setting = entry["user_attr"][SETTING]
    elif operation not in (_FOLD_SCORE, _ATTRIBUTE, *_NOTES):
        raise ValueError("It has an unknown operation.")


def _agrees(stored: _Stored, record: FrozenTrial | None) -> bool:
    """Whether appending to the journal can bring a stored trial in line with its record."""
    running = stored.state == TrialState.RUNNING
    if record is None:
        return running and (stored.setting is not None or not stored.has_params)
    if identity(stored.setting) != identity(setting_of(record)):
        return False
    return running or (stored.state, stored.values) == (record.state, record.values)
