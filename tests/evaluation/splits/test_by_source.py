"""Splits and scores over several sources."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.evaluation._caveats import caveats
from eegsweep.evaluation._predictions import Predictions
from eegsweep.evaluation._scores.scorer import Scorer
from eegsweep.evaluation._splits.make import Plan, make_split, undivided


def corpus_of(sizes, calm=(), copies=None):
    """Each patient has 100 s, with a seizure of 40 s unless their source is `calm`."""
    entries = []
    for source, size in sizes.items():
        stretches = [[0, 100, 0]] if source in calm else [[0, 60, 0], [60, 100, 1]]
        for name in (f"{source}/p{number}" for number in range(size)):
            digest = (copies or {}).get(name, name)
            entries.append(CorpusEntry(name, name, name, 100, stretches, digest, None, source))
    return Corpus("detection", ["background", "seizure"], 1, 1.0, ["C3"], entries, True)


def sources_in(split, groups):
    return Counter(split.groups[group].partition("/")[0] for group in groups)


@given(st.integers(3, 40), st.integers(3, 12), st.integers(3, 12), st.integers(0, 99))
def test_every_fold_and_the_test_get_their_share_of_each_source(a, b, c, seed):
    split = make_split(corpus_of({"a": a, "b": b, "c": c}, calm="c"), Plan(seed=seed))
    assert sources_in(split, split.final.scored).keys() == {*"abc"}
    for source in "abc":
        counts = [sources_in(split, fold.scored)[source] for fold in split.folds]
        assert max(counts) - min(counts) <= 1


def test_each_source_is_tested_by_a_search_that_never_saw_it():
    corpus = corpus_of({"a": 4, "b": 5, "c": 3}, calm="a")
    split = make_split(corpus, Plan("source", nested=True))
    assert split.describe()["folds"] == [["b"], ["c"], ["a"]]
    for source, (*inner, outer) in zip("bca", split.outer, strict=True):
        assert sources_in(split, outer.scored).keys() == {source}
        assert all(source not in sources_in(split, f.train + f.scored) for f in [*inner])
        assert source not in sources_in(split, outer.train)


@pytest.mark.parametrize("by", ["patient", "source"])
def test_equal_signals_in_two_sources_share_a_fold(by):
    split = make_split(corpus_of({"a": 6, "b": 6}, copies={"b/p3": "a/p0"}), Plan(by))
    twins = {split.groups.index("a/p0"), split.groups.index("b/p3")}
    assert all(len(twins & {*fold.train}) != 1 for fold in [*split.folds, split.final])


def test_the_only_source_with_seizures_cannot_be_left_out():
    with pytest.raises(InputError, match="Only source a holds class seizure"):
        make_split(corpus_of({"a": 6, "b": 6}, calm="b"), Plan("source"))


def test_a_large_source_does_not_drown_a_small_one_in_the_scores():
    corpus = corpus_of({"large": 50, "small": 1})
    units = corpus.labelled_seconds
    labels, is_small = corpus.labels_at_middle(units), corpus.source_at(units[:, 0]) == 1
    predictions = Predictions(units, labels, np.eye(2)[labels * ~is_small])
    scorer = Scorer(corpus, undivided(corpus), "sensitivity", False, 0)
    tested = scorer.test([predictions], [None])
    assert tested["scores"]["sensitivity"] == pytest.approx(0.5)
    assert [own["scores"]["sensitivity"] for own in tested["sources"].values()] == [1, 0]


def test_it_is_said_when_a_source_alone_predicts_the_label():
    [telling, common] = caveats(corpus_of({"a": 5, "b": 3}, calm="b"))
    assert "balanced accuracy of 0.75" in telling
    assert "Seizures are 25% of the data" in common
    assert not any("source" in each for each in caveats(corpus_of({"a": 5, "b": 3})))
    assert not any("Seizures" in each for each in caveats(corpus_of({"a": 1, "b": 9}, calm="b")))
