"""One sweep's folder."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eegsweep._errors import InputError
from eegsweep._files import (
    atomic_write,
    is_locked,
    locked,
    naming_damage,
    read_arrays,
    read_json,
    write_json,
)
from eegsweep.store._patients import MOST_IN_A_RECORD, StoredPatients, write_patients
from eegsweep.store._records import (
    FINISHED,
    INTERRUPTED,
    RUNNING,
    Definition,
    Status,
    TrialRecord,
    Winner,
)

if TYPE_CHECKING:
    from numpy import ndarray

FORMAT = 5
_PATIENTS = "patients.json.gz"


@dataclass(frozen=True)
class Sweep:
    """A stored sweep: reads and writes its definition, status, trials and winner."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def definition(self) -> Definition:
        stored = self._read("sweep.json")
        if (found := stored.pop("format")) > FORMAT:
            raise InputError(
                f"Sweep '{self.name}' has format {found}, and this eegsweep reads up to {FORMAT}. "
                "Upgrade eegsweep."
            )
        return Definition(**stored)

    def define(self, definition: Definition, problem: dict[str, Any]) -> None:
        write_json(self.folder / "sweep.json", {"format": FORMAT, **asdict(definition)})
        write_json(self.folder / "problem.json", problem)

    def problem(self) -> dict[str, Any]:
        """The corpus, the split and the user's code: large, so kept apart from the definition."""
        return self._read("problem.json")

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Be the one process that writes to the sweep."""
        with ExitStack() as stack:
            try:
                # A moment's patience, because readers touch the lock to see if the sweep runs.
                stack.enter_context(locked(self.folder / "lock", patience=0.5))
            except BlockingIOError:
                raise InputError(
                    f"Sweep '{self.name}' is still running. Wait for it, or end it with: "
                    f"eegsweep stop {self.name}"
                ) from None
            except OSError as error:
                raise InputError(
                    f"Sweep '{self.name}' cannot be written ({error.strerror}). Copy its home to "
                    "a folder of your own."
                ) from None
            yield

    @property
    def is_claimed(self) -> bool:
        return is_locked(self.folder / "lock")

    def ask_to_stop(self) -> None:
        """The one write that needs no claim."""
        try:
            (self.folder / "stop").touch()
        except OSError as error:
            raise InputError(
                f"Sweep '{self.name}' cannot be written ({error.strerror}). Stop it as the user "
                "who runs it."
            ) from None

    @property
    def is_asked_to_stop(self) -> bool:
        return self._has("stop")

    def forget_stop(self) -> None:
        (self.folder / "stop").unlink(missing_ok=True)

    def status(self) -> Status:
        is_claimed = self.is_claimed
        status = Status(**self._read("status.json"))
        if status.state == RUNNING and not is_claimed:
            status.state = INTERRUPTED  # killed, with no chance to say so
        return status

    def save_status(self, status: Status) -> None:
        write_json(self.folder / "status.json", asdict(status))

    @property
    def study_path(self) -> Path:
        return self.folder / "study.log"

    def trials(self) -> list[TrialRecord]:
        """A file is read again only if it has changed, so do not change the records."""
        folder, records = self.folder / "trials", []
        with os.scandir(folder) if folder.is_dir() else nullcontext(()) as entries:
            for entry in entries:
                if entry.name[0].isdigit() and entry.name.endswith(".json"):
                    records.append(self._trial(entry))
        return sorted(records, key=lambda record: record.number)

    @cached_property
    def _records(self) -> dict[str, tuple[tuple[int, ...], TrialRecord]]:
        return {}

    def _trial(self, entry: os.DirEntry[str]) -> TrialRecord:
        try:
            found = entry.stat()
            version = found.st_ino, found.st_mtime_ns, found.st_size
            if (known := self._records.get(entry.name)) and known[0] == version:
                return known[1]
            with open(entry, "rb", buffering=0) as file:  # noqa: PTH123 (a Path doubles the time)
                stored = json.loads(file.read().decode())
        except (OSError, ValueError):
            version, stored = (0, 0, 0), self._read(f"trials/{entry.name}")  # to name the damage
        record = TrialRecord(**stored)
        if stored.get("patients", {}) is None:
            path = self._trial_path(record.number, _PATIENTS)
            record.patients = StoredPatients(path, self._remedy(path))
        self._records[entry.name] = version, record
        return record

    def save_trial(self, record: TrialRecord, predictions: "dict[str, ndarray] | None") -> None:
        if predictions is not None:
            self.save_out_of_fold(record.number, predictions)
        stored = vars(record)
        if len(record.patients) > MOST_IN_A_RECORD:
            write_patients(self._trial_path(record.number, _PATIENTS), record.patients)
            stored = stored | {"patients": None}
        # Last, because the record is what makes the trial finished.
        write_json(self._trial_path(record.number, "json"), stored)

    def save_out_of_fold(self, key: int | str, predictions: "dict[str, ndarray]") -> None:
        _write_arrays(self._trial_path(key, "npz"), predictions)

    def out_of_fold(self, key: int | str) -> "dict[str, ndarray]":
        """Of a trial, or by the key of a winner that came from trying an ensemble."""
        return self._read_arrays(self._trial_path(key, "npz"))

    def _trial_path(self, key: int | str, suffix: str) -> Path:
        return self.folder / "trials" / f"{key:0>5}.{suffix}"

    def outer(self, number: int) -> "Sweep":
        """The search inside an outer fold: it has trials and a winner, and nothing else."""
        return self._outer.setdefault(number, Sweep(self.folder / "outer" / str(number)))

    @cached_property
    def _outer(self) -> dict[int, "Sweep"]:
        return {}

    def outer_folds(self) -> list["Sweep"]:
        split = self.definition.split
        return [self.outer(number) for number in range(split["nested"] * len(split["folds"]))]

    def winner(self) -> Winner | None:
        return Winner(**self._read("winner.json")) if self._has("winner.json") else None

    def final_winner(self) -> Winner:
        state, winner = self.status().state, self.winner()
        if state != FINISHED or winner is None:
            remedy = "Wait for it." if state == RUNNING else f"Run: eegsweep resume {self.name}"
            raise InputError(f"Sweep '{self.name}' is {state}, so it has no winner yet. {remedy}")
        return winner

    def model_folder(self, key: int | str) -> Path:
        return self.folder / "models" / f"{key:0>5}"

    def save_winner(self, winner: Winner, predictions: "dict[str, ndarray] | None") -> None:
        if predictions is not None:
            _write_arrays(self._trial_path(winner.key, "test.npz"), predictions)
        write_json(self.folder / "winner.json", asdict(winner))

    def test_predictions(self, key: str) -> "dict[str, ndarray]":
        return self._read_arrays(self._trial_path(key, "test.npz"))

    def leakage(self) -> dict[str, Any] | None:
        """The current winner's scores under each split, if they were asked for."""
        found = self._read("leakage.json") if self._has("leakage.json") else None
        winner = self.winner()
        return found if found and winner and found["winner"] == winner.key else None

    def save_leakage(self, leakage: dict[str, Any]) -> None:
        write_json(self.folder / "leakage.json", leakage)

    def run_ids(self) -> dict[str, str]:
        """MLflow's ids as last seen: under `sweep`, each trial's number and an ensemble's key."""
        with suppress(InputError):  # they are found again when MLflow is next written
            return dict(self._read("runs.json"))
        return {}

    def save_run_ids(self, run_ids: dict[str, str]) -> None:
        write_json(self.folder / "runs.json", run_ids)

    def _has(self, name: str) -> bool:
        return (self.folder / name).exists()

    def _read(self, name: str) -> Any:
        with naming_damage(path := self.folder / name, self._remedy(path)):
            return read_json(path)

    def _read_arrays(self, path: Path) -> "dict[str, ndarray]":
        with naming_damage(path, self._remedy(path)):
            return read_arrays(path)

    def _remedy(self, path: Path) -> str:
        """For a file that is damaged."""
        key = path.name.partition(".")[0]
        if key == "leakage":
            return "Delete it: the sweep does not need it."
        if key.isdigit():
            spare = f"{key}.json and {key}.npz"
        elif key.startswith("winner"):
            spare = str(self.folder / "winner.json")
        else:
            return "Restore it from a copy."
        return f"Restore it from a copy, or delete {spare} and resume the sweep."


def _write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    import numpy as np

    with atomic_write(path) as file:
        np.savez(file, **arrays)
