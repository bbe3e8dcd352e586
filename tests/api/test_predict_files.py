"""Files of other formats than those that a model was trained on."""

import edfio
import numpy as np
import pytest

import eegsweep
from eegsweep.data._open import open_dataset
from eegsweep.search._problem.messages import Job
from eegsweep.trainables import Model
from tests.data.recording_writing import RATE, SUFFIXES, noise, write_recording
from tests.support import pose, run_trial, worker_for

PARAMS = {"classifier": "logistic", "window": 4, "balance": 3}
LABELS = ("C3", "C4")


def night(seed):
    """A minute, with a seizure from 30 to 50 s."""
    samples = noise(2, 60 * RATE, seed)
    samples[:, 30 * RATE : 50 * RATE] += 200 * np.sin(np.arange(20 * RATE) / 5)
    return samples


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    for seed in range(8):
        marks = [(30, "seizure onset"), (50, "seizure end")]
        write_recording(folder / f"data/p{seed}/a.vhdr", LABELS, night(seed), marks)
    worker = worker_for(pose(open_dataset(folder / "data"), folder, "baseline"), folder)
    rule = run_trial(worker, PARAMS).record.event_rule
    return Model(worker.refit(Job(0, PARAMS, True, rule)).model)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format(model, tmp_path, suffix):
    path = write_recording(tmp_path / f"a_raw{suffix}", LABELS, night(9))
    [result] = eegsweep.predict(model, path, sfreq=250, quiet=True)
    assert [event["onset"] for event in result["events"]] == pytest.approx([30], abs=5)
    assert "--sfreq is not used" in result["warnings"][0]


def test_a_paused_edf_gives_one_result_with_events_at_their_true_times(model, tmp_path):
    signals = [
        edfio.EdfSignal(row, RATE, label=label, physical_dimension="uV")
        for label, row in zip(LABELS, night(9), strict=True)
    ]
    content = edfio.Edf(signals, annotations=()).to_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(59, 19, -1):  # a pause of 40 s, and a lone second after another
        later = second + 40 if second < 59 else 500
        stamp = b"+%d\x14\x14\0" % second
        content = content.replace(stamp, (b"+%d\x14\x14" % later).ljust(len(stamp), b"\0"))
    (tmp_path / "a.edf").write_bytes(content)
    [result] = eegsweep.predict(model, tmp_path / "a.edf", out=tmp_path / "out", quiet=True)
    assert [event["onset"] for event in result["events"]] == pytest.approx([70], abs=5)
    assert (tmp_path / "out/a_events.tsv").read_text().endswith("\t501.00\n")
    assert (tmp_path / "out/a_part2_probability.png").exists()
