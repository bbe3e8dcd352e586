import numpy as np
import pytest

from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._inspect.signal_checks import sd_uv, signal_warnings
from tests.data.edf_writing import channel, write_edf
from tests.data.recording_writing import noise, write_recording
from tests.signal_files import samples_of


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize(("unit", "is_odd"), [("uV", False), ("mV", True), ("nV", True)])
def test_the_amplitude_of_an_edf(tmp_path, suffix, unit, is_odd):
    path = tmp_path / f"a.{suffix}"
    write_edf(path, 100, [channel(label, 256, unit) for label in ("C3", "C4", "Cz")])
    [recording] = read_signal_file(path, None)
    assert sd_uv(recording) == pytest.approx(samples_of(recording).std(), rel=0.03)
    assert ("implausible" in "".join(signal_warnings([recording]))) == is_odd


def test_an_array_in_volts(tmp_path):
    np.save(tmp_path / "a.npy", noise(2) * 1e-6)
    assert "e-05 µV" in signal_warnings(read_signal_file(tmp_path / "a.npy", 100))[0]


@pytest.mark.parametrize("suffix", [".vhdr", ".set", ".fif"])
@pytest.mark.parametrize(("n_samples", "stop"), [(30_000, 1010), (1_100_000, 90_000)])
def test_a_stretch_of_nan(tmp_path, suffix, n_samples, stop):
    samples = noise(2, n_samples)
    samples[1, 1000:stop] = np.nan
    path = write_recording(tmp_path / f"a{suffix}", ["C3", "C4"], samples)
    [recording] = read_signal_file(path, None)
    [warning] = signal_warnings([recording])
    assert "NaN" in warning
    assert "a (C4 at " in warning
    assert sd_uv(recording) == pytest.approx(20, rel=0.05)
