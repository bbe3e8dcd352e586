from collections import Counter

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.window_options import WindowOptions
from eegsweep.evaluation._splits.make import Plan, make_split, nested_if_rough
from eegsweep.search._problem.examples import Examples


def corpus_of(rows, n_classes=2):
    """Rows of patient, record, class, samples and signal."""
    entries = [
        CorpusEntry(f"e{number}", record, patient, samples, [[0, samples, label]], str(signal))
        for number, (patient, record, label, samples, signal) in enumerate(rows)
    ]
    return Corpus("t", [str(n) for n in range(n_classes)], None, 10.0, ["C"], entries)


def random_corpus(seed):
    rng = np.random.default_rng(seed)
    rows = [
        (f"p{patient}", f"p{patient}r{record}", label, int(rng.integers(30, 90)), rng.random())
        for patient in range(rng.integers(4, 12))
        for record in range(rng.integers(1, 4))
        for label in (0, 1)
    ]
    return corpus_of([rows[n] for n in rng.permutation(len(rows))])


def split_of(corpus, by="auto", test_fraction=0.2, seed=0):
    return make_split(corpus, Plan(by, 5, test_fraction, seed))


@given(st.integers(0, 1000), st.sampled_from(["patient", "record"]), st.sampled_from([0, 0.7]))
def test_no_group_and_no_sample_is_on_both_sides(seed, by, overlap):
    corpus = random_corpus(seed)
    split = split_of(corpus, by, seed=seed)
    examples = Examples(corpus, split, WindowOptions(window=2, overlap=overlap))

    def groups(rows):
        touched = corpus.recording_at((examples.windows[rows] - [0, 1]).ravel())
        return {getattr(corpus.entries[number], by) for number in touched}

    tested = groups(examples.scored_rows(split.final))
    scored = Counter(tested)
    assert tested
    assert not tested & groups(examples.training_rows(split.final))
    for fold in split.folds:
        validated = groups(examples.scored_rows(fold))
        assert not groups(examples.training_rows(fold)) & (validated | tested)
        scored.update(validated)
    assert scored == Counter({getattr(entry, by) for entry in corpus.entries})


def test_every_fold_gets_its_share_of_every_class():
    split = split_of(corpus_of([(None, f"r{n}", n % 5, 10, n) for n in range(500)], 5))
    for fold, each in [(split.final, 20), *((fold, 16) for fold in split.folds)]:
        assert Counter(group % 5 for group in fold.scored) == dict.fromkeys(range(5), each)
    assert split.by == "record"


def test_duplicates_share_a_fold():
    corpus = corpus_of([(None, f"r{n}", n % 2, 10, n % 20) for n in range(40)])
    split = split_of(corpus)
    for fold in [*split.folds, split.final]:
        assert set(fold.scored) == {(group + 20) % 40 for group in fold.scored}


def test_folds_shrink_to_fit_with_a_notice():
    split = split_of(corpus_of([(f"p{n // 2}", f"r{n}", n % 2, 10, n) for n in range(8)]))
    assert (split.by, len(split.folds), len(split.final.scored)) == ("patient", 3, 1)
    assert "so there are 3" in split.notices[0]
    assert "rough" in split.notices[1]


def test_too_few_groups_are_refused():
    corpus = corpus_of([(None, f"r{n}", n % 2, 10, n) for n in range(4)])
    with pytest.raises(InputError, match=r"too few records.*test=none"):
        split_of(corpus)
    assert not split_of(corpus, test_fraction=0).final.scored


def six_patients(patient=lambda n: f"p{n // 4}", label=lambda n: n % 2, signal=lambda n: n):
    return corpus_of([(patient(n), f"r{n}", label(n), 10, signal(n)) for n in range(24)])


@pytest.mark.parametrize(
    ("corpus", "plan", "cause"),
    [
        (six_patients(patient=lambda n: None), Plan(), "the data does not name its patients"),
        (
            six_patients(patient=lambda n: f"p{n // 4}" if n else None),
            Plan(),
            "no patient is named for 1 of the 24 recordings (e0)",
        ),
        (six_patients(label=lambda n: int(n < 8)), Plan(), "class 1 is in 2 of the patients"),
        (
            six_patients(signal=lambda n: n if n % 4 else -1),
            Plan(),
            "identical signal count as one (p0 = p1 = p2 = ...)",
        ),
        (
            six_patients(label=lambda n: int(n < 7)),
            Plan(test_fraction=0, nested=True),
            "inside an outer fold of test: nested, class 1 is in 1 of the patients",
        ),
    ],
)
def test_a_looser_split_gives_its_true_cause(corpus, plan, cause):
    notice = make_split(corpus, plan).notices[0]
    assert notice.startswith("Split by record, not by patient, because ")
    assert cause in notice


def test_a_patients_own_model_says_why_it_is_not_split_by_time():
    late = six_patients(patient=lambda n: "p", label=lambda n: int(n < 4))
    notice = make_split(late, Plan(per_patient=True)).notices[0]
    assert notice.startswith("Split by record, not by time, because no patient has enough data")


def test_the_choice_between_a_holdout_and_a_nested_test_is_said():
    def notice(corpus, plan):
        return nested_if_rough(corpus, plan, make_split(corpus, plan)).notices[-1]

    assert "is nested, because a holdout would have only 1 of" in notice(six_patients(), Plan())
    rare = notice(six_patients(label=lambda n: int(n < 3)), Plan("record", n_folds=2))
    assert "a holdout, not nested, because inside an outer fold" in rare
