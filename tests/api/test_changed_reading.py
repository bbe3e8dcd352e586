"""A sweep keeps the reading of its folder that it began with."""

import json
import shutil

import pytest

import eegsweep
from eegsweep.data._simulate.recordings import write_simulated_recordings
from tests.shortcuts import without_ray, without_rehearsal

pytestmark = pytest.mark.system

SPACE = {"trainable": "baseline", "split": {"folds": 2}, "params": {"trees": [2, 3], "balance": 2}}


@without_rehearsal()
def test_an_earlier_releases_sweep_carries_on_and_says_so(tmp_path, capsys):
    """The list stands for the earlier reading: without it, the folder has other patients."""
    data, home = tmp_path / "data", tmp_path / "home"
    options = {"hours": 0.1, "seizures": 1, "channels": ("F3-C3", "F4-C4"), "sfreq": 64}
    write_simulated_recordings(data, n_patients=4, **options)
    [listed] = eegsweep.describe_data(data, write_list=True)["written"]
    text = (data / listed).read_text().replace(",sim0", ",old0")
    (data / listed).write_text(text + "gone.edf,old01,gone,,,\n")
    with without_ray():
        first = eegsweep.run(SPACE, data, name="old", trials=1, home=home)
        said = capsys.readouterr().err
        assert said.index("gone.edf") < said.index("Sweep old")
        (data / listed).unlink()
        with pytest.raises(eegsweep.InputError, match="The data has changed"):
            eegsweep.resume("old", trials=2, home=home)

        file = home / "sweeps/old/sweep.json"
        definition = json.loads(file.read_text())
        del definition["reading"]
        file.write_text(json.dumps(definition))
        resumed = eegsweep.resume("old", trials=2, home=home)
    assert "keeps the reading that it began with" in capsys.readouterr().err
    assert (resumed["split"], resumed["trials"]["complete"]) == (first["split"], 2)
    other = resumed["leaderboard"][1]["trial"]
    assert eegsweep.promote("old", model="m", trial=other, home=home)["version"] == 1

    shutil.rmtree(home / "signals")
    shutil.rmtree(data / "sim01")
    with pytest.raises(eegsweep.InputError, match=r"reads differently.*copy.*is gone"):
        eegsweep.resume("old", trials=3, home=home)
