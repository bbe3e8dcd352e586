"""The SzCORE example: from the registry to a folder that detects with nothing else."""

import csv
import os
import shutil
import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest

import eegsweep
from eegsweep.data import canonical, read_signal_file
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._simulate.recordings import _write_edf, edf_header, write_simulated_recordings
from tests.report.sweeps import run_here
from tests.support import ROOT

pytestmark = pytest.mark.system

ELECTRODES = "Fp1 F3 C3 P3 O1 F7 T3 T5 Fz Cz Pz Fp2 F4 C4 P4 O2 F8 T4 T6"
PAIRS = [name for name in BIPOLAR if name not in ("P3-O1", "P4-O2")]  # these two close loops
COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("szcore")
    home, data = folder / "home", folder / "training"
    # Some files have no seizure, or an alarm that never stops would validate perfectly.
    write_simulated_recordings(
        data, n_patients=3, hours=0.4, seizures=2, file_seconds=360, channels=PAIRS
    )
    space = {
        "trainable": "baseline",
        "params": {"window": 4, "overlap": 0},
        "split": {"folds": 3},
        "test": "none",
    }
    run_here(home, "tiny", space, data)
    eegsweep.resume("tiny", home=home, quiet=True)  # which only writes to MLflow
    eegsweep.promote("tiny", model="detector", home=home)
    command = [ROOT / "examples/szcore/build.py", "models:/detector@champion", folder / "built"]
    subprocess.run([sys.executable, *command], env=os.environ | {"EEGSWEEP_HOME": home}, check=True)
    shutil.rmtree(home)
    return folder / "built"


def detect(built, folder, electrodes=ELECTRODES, seizures=1):
    channels = [f"{name}-Avg" for name in electrodes.split()]
    [(name, truth)] = write_avg(folder / "data", channels, seizures).items()
    (cwd := folder / "cwd").mkdir()
    (folder / "file").touch()
    environment = {
        "HOME": folder / "file" / "home",  # not even root can write there
        "DATA_FOLDER": folder / "data",
        "OUTPUT_FOLDER": folder / "output",
        "INPUT": f"sim01/{name}.edf",
        "OUTPUT": "sub-01/events.tsv",
    }

    def written():
        return {path: path.stat().st_mtime_ns for path in built.rglob("*")}

    before, command = written(), [sys.executable, built / "detect.py"]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (written(), list(cwd.iterdir())) == (before, [])
    [output] = (folder / "output").rglob("*.*")
    assert output == folder / "output" / environment["OUTPUT"]
    rows = list(csv.DictReader(output.read_text().splitlines(), delimiter="\t"))
    for row in rows:
        assert list(row) == COLUMNS.split()
        assert datetime.strptime(row["dateTime"], "%Y-%m-%d %H:%M:%S")
        assert row["recordingDuration"] == "360.00"
    return rows, truth, done.stderr


def write_avg(folder, channels, seizures):
    """The simulator draws bipolar channels, so solve for the electrodes that give them."""
    truth = write_simulated_recordings(
        folder, n_patients=1, hours=0.1, seizures=seizures, channels=PAIRS
    )
    [path], names = folder.rglob("*.edf"), [*map(canonical, ELECTRODES.split())]
    ends = [pair.split("-") for pair in PAIRS]
    differences = [[(name == a) - (name == b) for name in names] for a, b in ends]
    signals = np.linalg.pinv(differences) @ read_signal_file(path, 256)[0].signal.read(0, 360 * 256)
    kept = signals[[names.index(canonical(name)) for name in channels]]
    _write_edf(path, edf_header("sim01", datetime(2020, 1, 2), 360, channels, 256), [kept], 256)
    return truth


def test_it_finds_the_seizure(built, tmp_path):
    [row], [(onset, offset)], _ = detect(built, tmp_path)
    assert row["eventType"] == "sz"
    assert onset - 30 < float(row["onset"]) < offset
    assert (built / "Dockerfile").exists()


def test_no_seizure_is_a_background_row_and_warnings_are_printed(built, tmp_path):
    [row], _, printed = detect(built, tmp_path, ELECTRODES.replace("Fz ", ""), seizures=0)
    assert (row["onset"], row["duration"], row["eventType"]) == ("0.00", "360.00", "bckg")
    assert "FZ-CZ" in printed
