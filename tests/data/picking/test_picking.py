import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from eegsweep.data._core.channels import canonical, choose_channels, recipe
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._picking.kinds import other_kinds
from tests.data.edf_writing import channel, write_edf
from tests.data.recording_writing import noise
from tests.signal_files import samples_of

OTHERS = [
    "EKG1",
    "ECG L",
    "ECGR",
    "EEG EKG1-REF",
    "LOC",
    "EEG ROC-REF",
    "LOC-ROC",
    "E1-M2",
    "E2",
    "LEOG",
    "EMGchin",
    "Chin1-Chin2",
    "L Leg",
    "Thor",
    "ABD",
    "Airflow",
    "SpO2",
    "HR",
    "X1",
    "POL X2",
    "DC03",
    "POL $A1",
    "EXG1",
    "Status",
    "STI 014",
    "Trigger",
    "Photic",
    "Mark1",
    "y",
    "class",
    "seizure",
    "is_ictal",
    "isSeizure",
    "label",
    "time",
    "Time (s)",
    "timestamp",
    "index",
    "Sample Index",
    "ACC X",
    "RAW_CQ",
    "EEG.RawCq",
    "CQ_AF3",
    "EQ.OVERALL",
    "INTERPOLATED",
    "POW.AF3.Theta",
    "MOT.Q0",
    "-",
]
SHAFTS = ["LA", "LOC", "ROC", "HR", "DC", "G", "A'", "X", "Y", "E", "ACC", "TEMP", "LAT", "T", "P"]
seeded = settings(derandomize=True, max_examples=60, deadline=None)


def eeg_among(labels):
    return [each for each, kind in zip(labels, other_kinds(tuple(labels)), strict=True) if not kind]


def read_table(path, columns, sfreq=64, header=True, wanted=()):
    names = ",".join(columns) if header else ""
    np.savetxt(path, np.transpose([*columns.values()]), delimiter=",", header=names, comments="")
    [recording] = read_signal_file(path, sfreq, warnings := [], wanted)
    return recording, " ".join(warnings)


@seeded
@given(st.permutations(OTHERS), st.integers(1, len(OTHERS)), st.sampled_from([str, str.lower]))
def test_other_signals_beside_scalp_channels_are_left_out(others, count, case):
    scalp = ["C3", "EEG Fp1-Ref", "T1", "A2", "EEG LeftTemporal"]
    assert eeg_among([*map(case, others[:count]), *scalp]) == scalp


@seeded
@given(st.sets(st.sampled_from(SHAFTS)), st.sampled_from([[], ["Cz"]]), st.integers(3, 12))
def test_depth_contacts_stay_in(tmp_path_factory, shafts, scalp, length):
    contacts = [f"{shaft}{n + 1}" for shaft in ("RH", *sorted(shafts), "CQ") for n in range(length)]
    assert eeg_among([*contacts, "EKG1", "EKG2", "EKG3", *scalp]) == contacts + scalp
    write_edf(path := tmp_path_factory.mktemp("depth") / "a.edf", 1, contacts)
    [recording] = read_signal_file(path, None)
    assert len(choose_channels([recording.channels], "recorded")) == len(contacts)


@pytest.mark.parametrize("separator", ["_", "–", " ", "/", " — ", ":", " _ "])
def test_separators(separator):
    pairs = [("Fp1", "F7"), ("EEG T3", "REF"), ("LA1", "LA2"), ("C3", "A2")]
    assert [canonical(separator.join(pair)) for pair in pairs] == ["FP1-F7", "T7", "LA1-LA2", "C3"]
    assert recipe("FP1_F7", (f"Fp1{separator}F7",)) == ((0, 1),)
    assert canonical("Grid 7") != canonical("Grid 8")


def test_signals_that_share_a_label_are_kept_unless_they_are_the_same(tmp_path):
    stored = write_edf(path := tmp_path / "a.edf", 1, ["T8-P8", "T8-P8", "T8-P8"])
    content = path.read_bytes()
    path.write_bytes(content[:-16] + content[-48:-32])
    [recording] = read_signal_file(path, None)
    assert choose_channels([recording.channels], "recorded") == ("T8-P8", "T8-P8 #2")
    assert recording.left_out == (("T8-P8", "a repeat of another channel"),)
    np.testing.assert_allclose(samples_of(recording) * 10, stored[:2], atol=1e-3)


@pytest.mark.parametrize("unit", [b".V", b"?V", b"\xe6V", "ÂµV", "\ufffdV", "Î¼V", "muV"])
def test_a_mangled_micro_sign(tmp_path, unit):
    stored = write_edf(tmp_path / "a.edf", 2, [channel("LA1", unit=unit)])
    [recording] = read_signal_file(tmp_path / "a.edf", None, warnings := [])
    np.testing.assert_allclose(samples_of(recording) * 10, stored, atol=1e-3)
    assert not warnings


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "flag", [np.arange(2000) > 1500, np.arange(2000) % 2, np.zeros(2000), np.arange(2000) // 500]
)
def test_a_column_of_labels_is_no_channel_under_any_name(tmp_path, flag, header):
    columns = dict(zip(("C3", "C4", "Anfall"), [*noise(2, 2000), flag], strict=True))
    recording, warnings = read_table(tmp_path / "a.csv", columns, header=header)
    assert recording.channels == (("C3", "C4") if header else ("1", "2"))
    assert f"not EEG: {'Anfall' if header else 3} (" in warnings


def test_a_clock_is_no_channel_and_may_contradict_the_rate(tmp_path):
    columns = {"time": np.arange(200) / 0.25, "C3": noise(1, 200)[0], "C4": np.zeros(200)}
    recording, warnings = read_table(tmp_path / "a.csv", columns, 250)
    assert (recording.channels, warnings) == (("C3", "C4"), "")
    assert "250 Hz if milliseconds" in read_table(tmp_path / "a.csv", columns, 64)[1]
    assert read_table(tmp_path / "a.csv", columns, header=False)[0].channels == ("2",)


def test_an_emotiv_export(tmp_path):
    names = "OriginalTimestamp EEG.Counter EEG.AF3 EEG.RawCq EEG.T7 EEG.BatteryPercent CQ.AF3"
    recording, _ = read_table(tmp_path / "a.csv", dict(zip(names.split(), noise(7), strict=True)))
    assert [*map(canonical, recording.channels)] == ["AF3", "T7"]


def test_a_channel_named_y_is_a_label_only_if_it_holds_few_values(tmp_path):
    write_edf(tmp_path / "a.edf", 9, ["x", "y"])
    assert read_signal_file(tmp_path / "a.edf", None)[0].channels == ("x", "y")
    columns = {"x": noise(1, 200)[0], "y": np.arange(200) % 5}
    assert read_table(tmp_path / "a.csv", columns)[0].left_out == (("y", "labels"),)


def test_a_model_gets_the_channels_that_it_was_trained_with(tmp_path):
    columns = {"C3": noise(1, 200)[0], "Chin": noise(1, 200, 1)[0], "flag": np.arange(200) > 99}
    for wanted in (("C3", "CHIN", "FLAG"), ("1", "2", "3")):
        recording, warnings = read_table(tmp_path / "a.csv", columns, wanted=wanted)
        assert recording.channels == tuple(columns)
        assert "run a new sweep" in warnings
