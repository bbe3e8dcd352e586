from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._prepare.task import make_task
from eegsweep.data._prepare.timeline import Rules

DAY = 86_400


def files(seizures, cuts=(), seconds=DAY):
    recordings = []
    for start, stop in pairwise(sorted({0, *cuts, seconds})):
        inside = np.clip(seizures, start, stop) - start
        own = tuple((onset, offset) for onset, offset in inside.tolist() if onset < offset)
        recordings.append(
            Recording(
                str(start), None, 1.0, ("C",), stop - start, str(start), "p", None, own, 1e9 + start
            )
        )
    return Dataset("test", tuple(recordings))


def by_second(dataset, task, rules=None):
    task, labels = make_task(dataset, task, rules), np.full(DAY, "", object)
    for recording, stretches in task.labelled:
        for start, stop, label in stretches:
            offset = int(recording.name)
            labels[offset + round(start) : offset + round(stop)] = task.classes[label]
    return labels


def runs(labels):
    changes = np.r_[0, np.flatnonzero(labels[1:] != labels[:-1]) + 1]
    return [(int(second), labels[second]) for second in changes]


def test_the_four_stages():
    assert runs(by_second(files([(10_000, 10_060)]), "stages")) == [
        (0, "interictal"),
        (4900, ""),
        (8500, "preictal"),
        (10_000, "ictal"),
        (10_060, "postictal"),
        (11_560, ""),
        (15_160, "interictal"),
    ]


def test_prediction_leaves_out_the_horizon_and_what_follows_a_seizure():
    dataset = files([(10_000, 10_060), (11_000, 11_030)])
    assert runs(by_second(dataset, "prediction", Rules(horizon=600))) == [
        (0, "interictal"),
        (4300, ""),
        (7900, "preictal"),
        (9400, ""),
        (16_130, "interictal"),
    ]


def test_seizures_can_be_widened_or_skipped():
    dataset = files([(600, 650), (5000, 5050)])
    assert runs(by_second(dataset, "detection", Rules(widen=32, skip_first=1200))) == [
        (0, "background"),
        (568, ""),
        (682, "background"),
        (4968, "seizure"),
        (5082, "background"),
    ]


@given(st.integers(0, 1000), st.sampled_from(["detection", "prediction", "stages"]), st.booleans())
def test_labels_are_the_same_however_a_timeline_is_cut_into_files(seed, task, widened):
    rng = np.random.default_rng(seed)
    onsets = 3000 + 400 * np.sort(rng.choice(100, 5, replace=False))
    seizures = np.column_stack([onsets, onsets + rng.integers(10, 300, 5)])
    cuts = [*rng.integers(DAY, size=20).tolist(), int(onsets[0]) + 5, int(onsets[1])]
    rules = Rules(widen=32, gap=1000) if widened else None
    pieces = files(seizures, cuts)
    shuffled = replace(pieces, recordings=tuple(rng.permutation(pieces.recordings)))
    assert runs(by_second(shuffled, task, rules)) == runs(by_second(files(seizures), task, rules))


def test_files_that_overlap_in_time_stand_alone_with_a_notice():
    dataset = files([(40_100, 40_160), (60_000, 60_050)], [40_000])
    same_start = replace(dataset, recordings=tuple(replace(r, start=0) for r in dataset.recordings))
    assert by_second(dataset, "stages")[39_999] == "preictal"
    assert by_second(same_start, "stages")[39_999] == "interictal"
    assert "overlap in time" in make_task(same_start, "stages").notices[0]


@pytest.mark.parametrize(
    ("task", "cause"), [("stage", "Did you mean 'stages'"), ("prediction", "no interictal time")]
)
def test_an_impossible_task_is_explained(task, cause):
    with pytest.raises(InputError, match=cause):
        make_task(files([(3000, 3060)], seconds=3600), task)
