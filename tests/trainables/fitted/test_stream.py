"""Live EEG gets the events that `predict` finds in the finished file."""

import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, strategies as st

import eegsweep
from eegsweep.data._prepare.event_rule import OnsetFinder
from eegsweep.trainables import Model
from tests.detectors import CHANNELS, RATE, night


@given(
    st.integers(0, 10_000),
    st.sampled_from(["long", "short", "blend"]),
    st.sampled_from([RATE, 256, 100, 173.61, 127.97]),
    st.sampled_from([(1, 1), (5, 5), (4, 2)]),
    st.floats(0.3, 230),
)
@example(0, "blend", 173.61, (5, 5), 229.5)
@example(1, "short", 127.97, (1, 1), 201.2)
def test_however_it_is_cut_the_onsets_are_those_of_predict(stored, seed, name, sfreq, rule, length):
    rule = {"threshold": 0.5, "smoothing": rule[0], "min_duration": rule[1]}
    model, rng = Model(replace(stored[name], event_rule=rule)), np.random.default_rng(seed)
    onsets = [rng.uniform(0, 30), length - rng.uniform(0, 12)]  # the end is the hard part
    samples = night(seed, length, [(at, at + rng.uniform(1, 20)) for at in onsets], sfreq, 60)
    samples[:, round(40 * sfreq) : round(45.5 * sfreq)] *= 200
    cuts = np.sort(rng.integers(0, samples.shape[1], rng.choice([0, 3, 60])))

    seen, add = [], OnsetFinder.add
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OnsetFinder, "add", lambda self, p: seen.append(p) or add(self, p))
        live, alarms = model.stream(sfreq=sfreq), []
        for start, stop in pairwise([0, *cuts, samples.shape[1]]):
            alarms += (new := live.push(samples[:, start:stop]))
            assert all(start < round(each["raised_at"] * sfreq) <= stop for each in new)
        alarms += live.close()

    [found] = eegsweep.predict(model, samples, sfreq=sfreq, quiet=True)
    assert [each["onset"] for each in alarms] == [each["onset"] for each in found["events"]]
    assert live.passed_over == pytest.approx(found["passed_over"])
    if passed := round(found["passed_over"]):
        assert np.count_nonzero(np.array(seen) == 0) >= passed
    seen = seen[: len(seen) - (rule["smoothing"] - 1) // 2]
    mean = sum(seen) / (len(seen) - passed)
    assert mean == pytest.approx(found["probabilities"]["seizure"], abs=1e-5)


def test_an_alarm_comes_after_the_window_and_the_rule_and_memory_stays_flat(stored):
    samples, alarms, sizes = night(0, 400, [(100, 130)]), [], []
    live, piece = Model(stored["long"]).stream(), np.empty((3, RATE), np.float32)
    for second in range(400):
        piece[:] = samples[:, second * RATE : (second + 1) * RATE]  # as a driver reuses its buffer
        alarms += [(second + 1, alarm) for alarm in live.push(piece)]
        if second in (99, 399):
            sizes.append(len(pickle.dumps(live)))
    assert alarms == [(111, {"onset": 100, "raised_at": 100 + 5 + 2 + 4})]
    assert sizes[1] < sizes[0] + 100
    assert (live.close(), live.close()) == ([], [])
    with pytest.raises(eegsweep.InputError, match="closed"):
        live.push(piece)


def test_channels_go_by_their_names_and_what_is_odd_is_said(stored):
    model, samples = Model(stored["long"]), night(0, 60, [(20, 50)])
    live = model.stream(channels=["ECG", "EEG T3-T5", "F7-T3"])
    assert "lacks the channels F8-T8" in live.warnings[0]
    for bad, cause in ((samples.T, "3 channels, samples"), (samples * np.nan, "NaN")):
        with pytest.raises(eegsweep.InputError, match=cause):
            live.push(bad)
    assert [each["onset"] for each in live.push([np.nan * samples[0], *samples[1::-1]])] == [20]

    live = model.stream()
    live.push(pd.DataFrame(samples.T * 1e-6, columns=CHANNELS))
    assert "volts" in live.warnings[0]
    assert "56 of its 56 s are passed over" in live.warnings[1]


def test_a_model_that_cannot_stream_says_why(stored):
    plain = stored["long"]
    with_ica, personal = (
        [replace(plain.members[0], **own)] for own in ({"ica": True}, {"patient": "chb01"})
    )
    for model, options, cause in (
        (replace(plain, members=with_ica), {}, "needs whole recordings"),
        (replace(plain, task=None), {}, "labelled segments"),
        (plain, {"channels": ["O1", "O2"]}, "lacks the channels"),
        (plain, {"sfreq": 0}, "above 0"),
        (replace(plain, members=personal), {"patient": "chb02"}, "none for 'chb02'. Each is for"),
    ):
        with pytest.raises(eegsweep.InputError, match=cause):
            Model(model).stream(**options)
