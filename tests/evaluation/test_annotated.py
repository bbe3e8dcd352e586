"""Splits and windows of long recordings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.window_options import WindowOptions
from eegsweep.evaluation._splits.make import Plan, make_split
from eegsweep.search._problem.examples import Examples

SFREQ = 10.3
AUGMENTED = WindowOptions(window=2.5, overlap=0.5, seizure_overlap=0.9, noise=0.1, balance=1)


def long_corpus(seed=0, patients=4, files=4, seizures=1):
    rng, entries = np.random.default_rng(seed), []
    for patient in range(patients):
        for file in rng.permutation(files).tolist():
            edges = np.cumsum([0, *rng.integers([400, 60] * seizures + [400], 600)]).tolist()
            stretches = [[edges[n], edges[n + 1], n % 2] for n in range(len(edges) - 1)]
            name = f"p{patient}_{file}"
            entries.append(
                CorpusEntry(name, name, f"p{patient}", edges[-1], stretches, name, 3600.0 * file)
            )
    return Corpus("detection", ["background", "seizure"], 1, SFREQ, ["C"], entries, True)


def samples_of(corpus, windows):
    used = np.zeros(corpus.bounds[-1], bool)
    for start, stop in windows:
        used[start:stop] = True
    return used


@given(
    st.integers(0, 1000),
    st.sampled_from(["patient", "record", "time", "window"]),
    st.sampled_from([WindowOptions(window=4), AUGMENTED]),
)
def test_no_scored_sample_is_in_a_training_window(seed, by, options):
    corpus = long_corpus(seed)
    split = make_split(corpus, Plan(by, seed=seed, block=42))
    examples = Examples(corpus, split, options)
    tested = samples_of(corpus, examples.windows[examples.scored_rows(split.final)])
    assert tested.any()
    for fold in [*split.folds, split.final]:
        rows, scored_rows = examples.training_rows(fold), examples.scored_rows(fold)
        scored = samples_of(corpus, examples.windows[scored_rows])
        assert not (samples_of(corpus, examples.windows[rows]) & (scored | tested)).any()
        assert set(examples.labels[rows]) == {0, 1}  # none straddles a boundary
        assert examples.noise is None or not examples.noise[scored_rows].any()


@pytest.mark.parametrize("by", ["patient", "time", "window"])
def test_every_setting_is_scored_on_the_same_seconds_in_their_true_proportions(by):
    corpus = long_corpus()
    split = make_split(corpus, Plan(by, block=73))
    found = []
    for options in (WindowOptions(window=1), WindowOptions(window=7), AUGMENTED):
        examples = Examples(corpus, split, options)
        ones = np.ones((len(examples.scored_rows(split.final)), 2))
        found.append(examples.predictions(split.final, ones))
        np.testing.assert_allclose(found[-1].probabilities, 1, rtol=1e-6)
        np.testing.assert_array_equal(found[-1].ranges, found[0].ranges)
    tested = np.diff(split.ranges[np.isin(split.span_groups, split.final.scored)]).sum()
    assert len(found[0].labels) == pytest.approx(tested / SFREQ, rel=0.01)


def test_balancing_overlap_and_noise_shape_the_training_windows():
    corpus = long_corpus()
    split = make_split(corpus, Plan())

    def counts(**params):
        examples = Examples(corpus, split, WindowOptions(window=2, **params))
        return np.bincount(examples.labels[examples.training_rows(split.final)], minlength=2)

    background, seizure = counts()
    assert counts(balance=1.5).tolist() == [round(1.5 * seizure), seizure]
    assert counts(noise=0.1).tolist() == [background, 2 * seizure]
    assert counts(seizure_overlap=0.5) == pytest.approx([background, 2 * seizure], rel=0.1)
    assert counts(untrained="seizure").tolist() == [background, 0]
    first_hour = Examples(corpus, split, WindowOptions(window=2), training_hours=[[23, 1]])
    starts = first_hour.windows[first_hour.training_rows(split.final), 0]
    quiet = starts[corpus.labels_of(starts, starts + 1) == 0]
    assert {corpus.entries[n].start for n in corpus.recording_at(quiet)} == {0}


@given(st.integers(0, 1000), st.sampled_from([(6, 1), (1, 6), (2, 3)]), st.booleans())
def test_a_split_by_time_trains_on_each_patients_past(seed, shape, per_patient):
    corpus = long_corpus(seed, 2, *shape)
    split = make_split(corpus, Plan("time", per_patient=per_patient))
    recordings = corpus.recording_at(split.ranges[:, 0])
    patients = corpus.patients[1][recordings]
    times = np.array([corpus.entries[n].start for n in recordings])
    times += (split.ranges[:, 0] - corpus.bounds[recordings]) / SFREQ
    assert len(split.folds) == 4
    for fold in [*split.folds, split.final]:
        for patient in (0, 1):
            past, future = (
                times[np.isin(split.span_groups, side) & (patients == patient)]
                for side in (fold.train, fold.scored)
            )
            assert past.max() < future.min()


def test_leaving_one_patient_out():
    split = make_split(long_corpus(patients=7), Plan("patient", None, 0))
    assert sorted(split.describe()["folds"]) == [[f"p{n}"] for n in range(7)]


@pytest.mark.parametrize(
    ("shape", "by"), [((4, 1, 1), "patient"), ((1, 4, 1), "record"), ((1, 1, 4), "time")]
)
def test_auto_takes_the_strictest_split(shape, by):
    assert make_split(long_corpus(0, *shape), Plan()).by == by


def test_a_patient_with_too_little_gets_no_model_and_is_named():
    corpus = long_corpus(patients=2)
    split = make_split(replace(corpus, entries=corpus.entries[:5]), Plan(per_patient=True))
    assert [part.patient for part in split.parts(split.final)] == ["p0"]
    assert "their own: p1" in split.notices[0]
