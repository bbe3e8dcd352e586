"""Try a model in fresh processes, on the CPU and away from the user's folder."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.features import LEAST_SECONDS
from eegsweep.tracking._packaging.requirements import Environment, Needs
from eegsweep.tracking._session import STAY_LOCAL
from eegsweep.trainables import StoredModel

PACKAGE = Path(__file__).parents[2]
_MOST_SECONDS = 900
_TOLERANCE = 0.01  # another processor may round so that one tree of a forest votes otherwise
_REMEDY = (
    "The alias has not moved. List the files that the model reads under `files` in its space, "
    "keep its modules beside it, and run the sweep again."
)


class Rehearsal:
    def __init__(self, model: StoredModel, scratch: Path) -> None:
        self._scratch, self._patient = scratch, model.members[0].patient
        codes = [member.code for member in model.members if member.code]
        folders = [f for code in codes for f in (Path(code["path"]).parent, code["cwd"]) if f]
        self._users_folders = list(map(str, folders))
        self._expected = model.sample[1] if model.sample else None
        np.save(scratch / "windows.npy", model.sample[0] if model.sample else _noise(model))

    def needs(self, model_folder: Path) -> Needs:
        """From what loading the model and predicting with it import."""
        (own := self._scratch / "package").mkdir()
        (own / "eegsweep").symlink_to(PACKAGE)
        places = (os.path.realpath(entry) for entry in sys.path if entry)
        path = [str(own), *(each for each in places if each not in self._users_folders)]
        result = self._run(model_folder, path, [], is_packaged=False)
        if self._expected is None:
            self._expected = np.array(result["answer"])
        # The model's own code is unpacked under the scratch folder.
        modules = result["modules"].items()
        inside = f"{self._scratch}/"
        return Environment().needs({n: file for n, file in modules if not file.startswith(inside)})

    def check(self, packaged: Path, needs: Needs) -> None:
        """Raises InputError unless it answers as in its sweep, with only its requirements."""
        path = [os.path.realpath(entry) for entry in sys.path if entry and _holds_libraries(entry)]
        answer = self._run(packaged, path, needs.unneeded, is_packaged=True)["answer"]
        if (gap := np.abs(np.array(answer) - self._expected).max(axis=1).mean()) > _TOLERANCE:
            raise InputError(
                f"In a fresh process, the model's probabilities differ by {gap:.2f} from those in "
                "its sweep. It may depend on chance, on the environment, or on state that is not "
                f"stored with it. {_REMEDY}"
            )

    def _run(self, model: Path, path: list[str], hidden: list[str], is_packaged: bool) -> Any:
        job = {
            "model": str(model),
            "is_packaged": is_packaged,
            "patient": self._patient,
            "path": path,
            "hidden_modules": hidden,
            "hidden_folders": self._users_folders,
        }
        (self._scratch / "job.json").write_text(json.dumps(job))
        own = {"CUDA_VISIBLE_DEVICES": "", "TMPDIR": str(self._scratch), "PYTHONPATH": ""}
        try:
            done = subprocess.run(
                [sys.executable, "-P", Path(__file__).with_name("fresh_process.py"), self._scratch],
                cwd=self._scratch,
                env=os.environ | STAY_LOCAL | own,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=_MOST_SECONDS,
            )
            cause = done.returncode and (done.stderr.strip() or f"status {done.returncode}")
        except subprocess.TimeoutExpired:
            cause = f"no answer in {_MOST_SECONDS} s"
        if cause:
            raise InputError(
                f"The model does not run in a fresh process: {cause.splitlines()[-1]}\n{_REMEDY}"
            )
        return json.loads((self._scratch / "result.json").read_text())


def _holds_libraries(entry: str) -> bool:
    return Path(entry).is_relative_to(sysconfig.get_path("stdlib")) or any(
        Path(entry).glob("*.dist-info")
    )


def _noise(model: StoredModel) -> np.ndarray:
    """For a model that keeps no windows of its own."""
    length = max(member.window_samples for member in model.members)
    if any(member.ica for member in model.members):
        length = max(length, round(LEAST_SECONDS * model.sfreq) + 1)
    shape = (2, len(model.channels), length)
    return np.random.default_rng(0).laplace(0, 30, shape).astype(np.float32)
