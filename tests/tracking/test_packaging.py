"""A promoted model lists what it needs, and is refused if it would not run elsewhere."""

import sys

import numpy as np
import pytest
from mlflow import MlflowException
from mlflow.pyfunc import load_model

import eegsweep
from eegsweep.tracking._packaging.save import save_pyfunc
from tests.signal_files import write_files
from tests.trainables.users.support import CONSTANT, posed, refitted


def package(folder, answer):
    stored = refitted(posed(folder, {"mine.py": answer + CONSTANT}), folder).model
    stored.save(folder / "model")
    save_pyfunc(folder / "model", folder / "pyfunc")
    return folder / "pyfunc"


def test_a_users_libraries_are_listed_or_shipped(tmp_path, monkeypatch):
    libraries = {
        "site/boostish.py": "SHARE = 0.5",
        "site/boostish-1.0.dist-info/METADATA": "Name: boostish\nVersion: 1.0\n",
        "site/boostish-1.0.dist-info/top_level.txt": "boostish",
        "lab/labtools/__init__.py": "from labtools.shares import SHARE",
        "lab/labtools/shares.py": "SHARE = 0.25",
    }
    write_files(tmp_path, libraries)
    for folder in ("site", "lab"):
        monkeypatch.syspath_prepend(tmp_path / folder)
    answer = "def answer():\n import boostish, labtools\n return boostish.SHARE * labtools.SHARE"
    packaged = package(tmp_path, answer)
    listed = (packaged / "requirements.txt").read_text().split()
    names = {each.partition("==")[0] for each in listed}
    assert "boostish==1.0" in listed
    assert {"mlflow", "numpy"} <= names
    assert not names & {"torch", "ray", "optuna", "eegsweep", "pytest"}
    assert (packaged / "code/labtools/shares.py").exists()
    assert not list(packaged.rglob("sample.npz"))

    monkeypatch.setattr(sys, "path", list(sys.path))
    model = load_model(str(packaged))
    for kind in (np.float32, np.float64):
        assert model.predict(np.ones((1, 1, 512), kind)).to_numpy().tolist() == [[0.125, 0.875]]
    with pytest.raises(MlflowException, match="1 channels"):
        model.predict(np.ones((1, 2, 512)))


def test_a_model_that_reads_a_file_of_its_folder_is_refused(tmp_path):
    write_files(tmp_path, {"code/share.txt": "0.25"})
    answer = f"def answer(): return float(open('{tmp_path}/code/share.txt').read())"
    with pytest.raises(eegsweep.InputError, match=r"(?s)share.txt.*under `files`"):
        package(tmp_path, answer)


@pytest.mark.system
def test_a_model_that_answers_otherwise_in_another_process_is_refused(tmp_path):
    answer = "import sys\ndef answer(): return 0.25 if 'pytest' in sys.modules else 0.75"
    with pytest.raises(eegsweep.InputError, match=r"differ by 0\.50"):
        package(tmp_path, answer)
