"""The trials of a sweep as an Optuna study on disk, which optuna-dashboard can open."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from optuna.storages import JournalStorage
from optuna.storages.journal import BaseJournalBackend
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from eegsweep.report import quiet_optuna
from eegsweep.search._optuna.encoding import SETTING, blank_trial, setting_of
from eegsweep.search_spaces import Setting, identity

STUDY_NAME = "eegsweep"


class _SoleWriterFile(BaseJournalBackend):
    """Optuna's journal file, without the lock file that a kill would leave behind.

    It is not synced either: whatever a crash takes from it is restored from the trial records.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._unread: list[dict[str, Any]] = []
        self._first_unread = 0
        with path.open("a+b") as file:
            file.seek(0)
            sound_bytes = 0
            with suppress(ValueError):
                for line in file:
                    if line.endswith(b"\n"):
                        self._unread.append(json.loads(line))
                        sound_bytes += len(line)
            file.truncate(sound_bytes)

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        # The one reader never goes back, so what it has read can be let go.
        self._unread = self._unread[log_number_from - self._first_unread :]
        self._first_unread = log_number_from
        return self._unread

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        lines = [json.dumps(log, separators=(",", ":")) + "\n" for log in logs]
        with self._path.open("a", encoding="utf-8", newline="") as file:
            file.writelines(lines)
        self._unread += map(json.loads, lines)


class Journal:
    """Holds one study, so Optuna's id for a trial is the trial's number."""

    def __init__(self, path: Path, finished: Mapping[int, FrozenTrial]) -> None:
        """Open the file and make it agree with `finished`, writing it anew if need be."""
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            stored = self._open(path)
            sound = all(_agrees(trial, finished.get(trial.number)) for trial in stored)
        except Exception:  # Replaying a damaged line can raise anything.
            sound = False
        if not sound:
            path.write_bytes(b"")
            stored = self._open(path)

        self._length = len(stored)
        #: Trials with no record, by number. The setting is None where it has been lost.
        self.unfinished: dict[int, Setting | None] = {}
        for trial in stored:
            if trial.number not in finished:
                self.unfinished[trial.number] = trial.user_attrs.get(SETTING)
            elif trial.state == TrialState.RUNNING:
                self.finish(trial.number, finished[trial.number])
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
        for name, distribution in trial.distributions.items():
            value = distribution.to_internal_repr(trial.params[name])
            self._storage.set_trial_param(number, name, value, distribution)
        self._storage.set_trial_user_attr(number, SETTING, setting_of(trial))

    def finish(self, number: int, trial: FrozenTrial) -> None:
        for fold, score in trial.intermediate_values.items():
            self._storage.set_trial_intermediate_value(number, fold, score)
        self._storage.set_trial_state_values(number, trial.state, trial.values)

    def _open(self, path: Path) -> list[FrozenTrial]:
        self._storage = JournalStorage(_SoleWriterFile(path))
        if not self._storage.get_all_studies():
            with quiet_optuna():
                self._storage.create_new_study([StudyDirection.MAXIMIZE], STUDY_NAME)
        self._study_id = self._storage.get_study_id_from_name(STUDY_NAME)
        return self._storage.get_all_trials(self._study_id, deepcopy=False)

    def _append(self, trial: FrozenTrial) -> None:
        self._storage.create_new_trial(self._study_id, trial)
        self._length += 1


class Numbering:
    """In place of a journal, for a study that is not stored: it only counts the trials."""

    def __init__(self, length: int) -> None:
        self._length = length
        self.unfinished: dict[int, Setting | None] = {}

    def __len__(self) -> int:
        return self._length

    def start(self, number: int, trial: FrozenTrial) -> None:
        self._length += 1

    def finish(self, number: int, trial: FrozenTrial) -> None:
        """There is nothing to write."""


def _agrees(stored: FrozenTrial, record: FrozenTrial | None) -> bool:
    """Whether appending to the journal can bring a stored trial in line with its record."""
    running = stored.state == TrialState.RUNNING
    if record is None:
        return running and (SETTING in stored.user_attrs or not stored.params)
    if identity(stored.user_attrs.get(SETTING)) != identity(setting_of(record)):
        return False
    return running or (stored.state, stored.values) == (record.state, record.values)
