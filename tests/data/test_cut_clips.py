"""The script that lets a reader cut the clip sets."""

import numpy as np
import pytest

from benchmarks.cut_clips import cut, listed
from eegsweep import InputError
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings


def test_a_clip_has_its_records_samples_and_seizures(tmp_path):
    options = {"n_patients": 1, "hours": 0.1, "seizures": 1, "channels": ("F7-T7", "F8-T8")}
    write_simulated_recordings(tmp_path / "whole", **options)
    (whole,) = open_dataset(tmp_path / "whole").recordings
    onset = int(whole.seizures[0][0])
    cut([whole], [(whole.record, 0, 2), (whole.record, onset - 3, 8)], tmp_path / "clips")
    calm, ictal = open_dataset(tmp_path / "clips").recordings
    assert (calm.seizures, ictal.seizures, ictal.patient) == ((), ((3, 8),), whole.patient)
    expected = whole.signal.read(256 * (onset - 3), 256 * (onset + 5))
    np.testing.assert_allclose(ictal.signal.read(0, ictal.n_samples), expected, atol=0.05)
    with pytest.raises(InputError, match="missing or unlabelled: chb01_03"):
        cut([whole], listed("chbmit"), tmp_path / "none")


@pytest.mark.parametrize("layout", ["chbmit", "siena"])
def test_the_list_is_that_of_the_sets_that_the_results_used(real_data, layout):
    recordings = open_dataset(real_data / f"{layout}-clips").recordings
    assert sorted((each.record, round(each.seconds)) for each in recordings) == sorted(
        (record, seconds) for record, _, seconds in listed(layout)
    )
