import numpy as np
import pytest
from scipy.io import savemat

from eegsweep._errors import InputError
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._open import open_dataset
from tests.data.recording_writing import noise, write_matlab_73
from tests.signal_files import mat, samples_of, write_files, zipped

DATA, NAMES = noise(3, 200), ["C3", "C4", "ECG"]
CELL = np.array(NAMES, dtype=object)
CHANLOCS = np.array([(name, 1.0) for name in NAMES], dtype=[("labels", "O"), ("X", "O")])
ONE_TRIAL = np.array([None])
ONE_TRIAL[0] = DATA


@pytest.mark.parametrize(
    "variables",
    [
        {"EEG": {"data": DATA, "srate": 400, "times": np.arange(200), "chanlocs": CHANLOCS}},
        {"data": {"trial": ONE_TRIAL, "label": CELL, "fsample": 400, "hdr": {"Fs": 2000}}},
        {"preictal_segment_1": {"data": DATA, "channels": CELL, "sampling_frequency": 400}},
        {"data": DATA.T, "freq": 400, "labels": NAMES},
        {"night": DATA, "Fs": 400, "freq": 10, "chan_names": CELL[:, None], "y": np.ones(200)},
    ],
)
def test_names_and_rates(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    [recording] = read_signal_file(tmp_path / "a.mat", None)
    assert (recording.sfreq, recording.channels) == (400, ("C3", "C4"))
    np.testing.assert_allclose(samples_of(recording), DATA[:2], rtol=1e-6)


def test_a_struct_that_numbers_its_channels(tmp_path):
    fields = {"data": DATA.T, "iEEGsamplingRate": 400, "channelIndices": [1, 2, 3], "sequence": 1}
    savemat(tmp_path / "a.mat", {"dataStruct": fields})
    [recording] = read_signal_file(tmp_path / "a.mat", None)
    assert (recording.sfreq, recording.channels) == (400, ("1", "2", "3"))


def test_format_73_even_in_a_zip(tmp_path):
    write_matlab_73(tmp_path / "a.mat", EEG={"data": DATA, "fs": 64.0, "channels": NAMES})
    content = (tmp_path / "a.mat").read_bytes()
    write_files(tmp_path, {"set.zip": zipped({"rest/1.mat": content, "seizure/1.mat": content})})
    recording, _ = open_dataset(tmp_path / "set.zip").recordings
    assert (recording.sfreq, recording.channels) == (64, ("C3", "C4"))
    np.testing.assert_allclose(samples_of(recording), DATA[:2], rtol=1e-6)


def test_a_contradicted_sfreq_is_reported_though_other_files_need_it(tmp_path):
    write_files(tmp_path, {"rest/1.mat": mat(data=DATA, freq=500), "seizure/1.mat": mat(data=DATA)})
    dataset = open_dataset(tmp_path, 400)
    assert [each.sfreq for each in dataset.recordings] == [500, 400]
    assert "500 Hz in rest/1.mat" in " ".join(dataset.warnings)


def test_a_file_that_would_unpack_too_far_is_refused(tmp_path, monkeypatch):
    write_matlab_73(tmp_path / "new.mat", EEG={"data": (2**30, 64)})
    with pytest.raises(InputError, match=r"549,755,813,888 bytes.* limit .* 1,073,741,824"):
        read_signal_file(tmp_path / "new.mat", 100)
    savemat(tmp_path / "old.mat", {"EEG": {"data": np.zeros((2, 10**5))}}, do_compression=True)
    monkeypatch.setattr("eegsweep.data._formats.mat_files.MAX_MAT_BYTES", 10**5)
    with pytest.raises(InputError, match=r"would unpack to 1,600,\d+ bytes"):
        read_signal_file(tmp_path / "old.mat", 100)
