"""The examples run as their docstrings say, and learn."""

import re
import runpy
import shutil

import pytest

from tests.shortcuts import without_ray, without_rehearsal
from tests.support import ROOT, cli

pytestmark = pytest.mark.system


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(ROOT / "examples", tmp_path / "examples")


def score_in(printed):
    return float(re.search(r"Test balanced.accuracy: ([\d.]+)", printed)[1])


@pytest.mark.parametrize("folder", ["own_model", "own_method"])
def test_a_space_with_code_of_its_own(examples, folder):
    done = cli("run", "space.yaml", "--data", "simulated", cwd=examples / folder)
    assert score_in(done.stdout) > 0.65


@pytest.mark.parametrize("script", ["own_edfs/sweep.py", "mne_epochs.py"])
@without_ray()
@without_rehearsal()
def test_a_script(examples, script, monkeypatch, capsys):
    monkeypatch.chdir((examples / script).parent)
    monkeypatch.setattr("sys.argv", [script])
    runpy.run_path(examples / script, run_name="__main__")
    assert score_in(capsys.readouterr().out) > 0.9
