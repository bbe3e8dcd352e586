"""Headers that lack a unit, state what no EEG has, or need another package."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._formats import mne_file
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import channel, write_edf
from tests.signal_files import mat, samples_of, write_files


@pytest.mark.parametrize("stem", ["sub-1_eeg", "night"])
@pytest.mark.parametrize(
    ("own", "listed", "step", "warning"),
    [("", "mV", 100, ""), ("uV", "mV", 0.1, "disagree about the unit"), ("", "V", 0.1, "no known")],
)
def test_a_table_gives_the_unit_that_a_header_lacks(tmp_path, stem, own, listed, step, warning):
    stored = write_edf(tmp_path / f"{stem}.edf", 2, [channel("C3", unit=own)])
    table = {f"{stem.removesuffix('_eeg')}_channels.tsv": f"name\tunits\nC3\t{listed}\n"}
    for files in (table, {"recordings.csv": f"file,patient,label\n{stem}.edf,ann,x"}):
        dataset = open_dataset(write_files(tmp_path, files))
        found = samples_of(dataset.recordings[0])
        np.testing.assert_allclose(found / step, stored, atol=1e-2)
        assert [warning in each for each in dataset.warnings] == [True] * bool(warning)


@given(st.integers(-12, 12), st.sampled_from([1, 3, 9.99]))
def test_a_record_of_any_length_gives_a_credible_rate_or_a_message(tmp_path_factory, power, digit):
    write_edf(path := tmp_path_factory.mktemp("rate") / "a.edf", 2, [channel("C3", 32)])
    content, seconds = path.read_bytes(), f"{digit}e{power}"
    path.write_bytes(content[:244] + seconds.ljust(8).encode() + content[252:])
    if 8 <= 32 / float(seconds) <= 50_000:
        assert read_signal_file(path, None)[0].sfreq == pytest.approx(32 / float(seconds))
    else:
        with pytest.raises(InputError, match=r"a\.edf states a sampling rate of"):
            read_signal_file(path, None)


def test_an_absurd_pause_or_a_step_given_as_the_rate_is_refused(tmp_path):
    write_edf(tmp_path / "a.edf", 2, events=[], stamps=[0, 10**12], kind="EDF+D")
    with pytest.raises(InputError, match="record 2 starts over a year after"):
        read_signal_file(tmp_path / "a.edf", None)
    write_files(tmp_path, {"a.mat": mat(data=np.arange(9.0), fs=0.004)})
    with pytest.raises(InputError, match=r"rate of 0\.004 Hz"):
        read_signal_file(tmp_path / "a.mat", None)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cdt", b"\0" * 99, "pip install curryreader"),
        ("a.cnt", b"RIFF\0\0\0\0CNT ", "pip install antio"),
        ("a.cnt", b"Version 3.0", "Check that it is Neuroscan"),
    ],
)
def test_a_format_names_the_package_that_it_needs(tmp_path, monkeypatch, name, content, message):
    monkeypatch.setattr(mne_file, "find_spec", lambda package: None)
    with pytest.raises(InputError, match=message):
        read_signal_file(write_files(tmp_path, {name: content}) / name, None)
