"""Every shipped space runs through to MLflow, with its pictures, on few and on many channels."""

import numpy as np
import pytest

import eegsweep
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.search_spaces._load import load_space, shipped_spaces
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.report.sweeps import run_here

pytestmark = pytest.mark.system

MONTAGES = [BIPOLAR[:1], BIPOLAR[:2], ("F7-T7", "T7-P7", "F8-T8", "T8-P8"), BIPOLAR]
LABELS = np.arange(12) % 2


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.mark.parametrize("channels", MONTAGES, ids=lambda montage: str(len(montage)))
@pytest.mark.parametrize("name", shipped_spaces())
def test_it_ends_with_its_scores_and_pictures(home, name, channels):
    signals = np.random.default_rng(0).normal(0, 20, (12, len(channels), 1280))
    data = {
        "signals": signals * (1 + LABELS[:, None, None]),
        "labels": LABELS,
        "channels": channels,
    }
    brief = {"split.folds": 2, "test": "holdout"}
    if "epochs" in load_space(name).params:
        brief["params.epochs"] = 1
    if "untrained" in load_space(name).params:  # these classes are no stages
        brief["params.untrained"] = None
    sweep = f"{name}-{len(channels)}"
    if name.startswith(("tsfa", "riemann")) and len(channels) == 1:
        with pytest.raises(eegsweep.InputError, match="2 channels"):
            run_here(home, sweep, name, data, sfreq=128)
        return
    run_here(home, sweep, name, data, sfreq=128, trials=1, overrides=brief)
    summary = eegsweep.resume(sweep, home=home, quiet=True)  # which only writes to MLflow
    client = connect(summary["tracking_uri"])
    run = client.get_run(summary["run_id"])
    assert (run.info.status, "test_accuracy" in run.data.metrics) == ("FINISHED", True)
    files = [each.path for each in client.list_artifacts(run.info.run_id)]
    assert "report.html" in files
    assert "report_error.txt" not in files
    pictures = Home(home).open(sweep).winner().explanations
    assert {f"{each['name']}.png" for each in pictures} <= set(files)
