import numpy as np
import pytest

import eegsweep
from eegsweep.data._open import open_dataset
from tests.shortcuts import without_ray

pytestmark = pytest.mark.system


@without_ray()
def test_auto_is_at_chance_on_shuffled_labels(real_data, tmp_path):
    """Whole records keep their quirks, so any leak between folds would show as skill."""
    recordings = open_dataset(real_data / "bonn.zip").recordings[::3]
    signals = np.array([each.signal.read(0, 700) for each in recordings])
    labels = np.random.default_rng(0).permutation(len(signals)) % 2
    overrides = {"test": "nested", "split.folds": 3, "params.window": [2, None]}
    summary = eegsweep.run(
        "auto", (signals, labels), sfreq=173.61, trials=6, overrides=overrides, home=tmp_path
    )
    assert summary["ensemble"]["validation"]
    standard_error = 0.5 / np.sqrt(len(labels))
    excess = (summary["test"]["scores"]["accuracy"] - 0.5) / standard_error
    # Two like records predict each other's labels, which doubles the variance. A leak only adds.
    assert -2.6 * np.sqrt(2) < excess < 2.6
