from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.event_rule import EventRule, OnsetFinder
from eegsweep.evaluation._predictions import Predictions
from eegsweep.evaluation._scores.events import RULES, EventCounts, count_events
from eegsweep.evaluation._scores.scorer import Scorer


def test_events_are_smoothed_long_enough_and_merged():
    probabilities = np.zeros(1000)
    for onset, offset in [(10, 40), (100, 120), (300, 303), (500, 501), (990, 1000)]:
        probabilities[onset:offset] = 1
    probabilities[20] = 0
    assert EventRule(0.5, 3, 5).events(probabilities) == [(10, 120), (990, 1000)]


@given(st.integers(0, 1000), st.integers(1, 16), st.integers(1, 10), st.integers(1, 600))
def test_onsets_that_are_found_as_seconds_come_are_those_of_the_whole(seed, smoothing, least, n):
    rng = np.random.default_rng(seed)
    probabilities = np.repeat(rng.choice([0, 0, 0, 0, 0.5, 1], n), rng.integers(1, 25, n))[:n]
    rule = EventRule(0.5, smoothing, least)
    finder = OnsetFinder(rule)
    found = [(onset, at) for at, p in enumerate(probabilities, 1) for onset in finder.add(p)]
    assert all(at == onset + rule.lag for onset, at in found)
    onsets = [onset for onset, _ in found] + finder.close()
    assert onsets == [onset for onset, _ in rule.events(probabilities)]


def test_the_delay_is_the_median_over_found_seizures_with_the_window_and_the_rule():
    edges = [0, 200, 260, 600, 1000, 1400, 1460, 2000, 2060, 3600]  # the second is a long one
    stretches = [[*edges[n : n + 2], n % 2] for n in range(9)]
    entries = [CorpusEntry("a", "a", "a", 3600, stretches, "a")]
    corpus = Corpus("detection", ["background", "seizure"], 1, 1.0, ["C3"], entries, True)
    units, seizure = corpus.labelled_seconds, np.zeros(3600)
    seizure[203:260] = seizure[610:1000] = seizure[1375:1460] = 1
    found = Predictions(units, corpus.labels_at_middle(units), np.c_[1 - seizure, seizure], 4.0)
    counts = count_events(found, corpus, [EventRule(0.5, 5, 10)])
    assert counts.delays[0, 0] == [3 + 16, 10 + 16, 0]  # 10 s of event, 2 of smoothing, 4 of window
    assert (counts.summary()["detection_delay"], counts.summary()["hours_scored"]) == (19, 1)
    unknown = count_events(replace(found, window=0.0), corpus, [EventRule()])
    assert np.isnan(unknown.summary()["detection_delay"])


def random_folds(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 4, (3, len(RULES), 2, 4)).astype(float)
    counts[..., 0], counts[..., 3], counts[:, -1, :, 1:3] = 3, 86_400, 0
    places, delays = np.arange(6).reshape(3, 2), np.empty((len(RULES), 2), object)
    return [EventCounts(c, at, at, delays) for c, at in zip(counts, places, strict=True)]


@given(st.integers(0, 1000), st.sampled_from(["event_f1", "event_sensitivity"]))
def test_a_folds_rule_is_chosen_on_the_other_folds(seed, metric):
    first, *others = random_folds(seed)
    # Each rule leaves its own number as the first fold's false alarms.
    telling = first.counts.copy()
    telling[..., 2] = np.arange(len(RULES))[:, None]
    chosen, _ = Scorer(None, None, metric, True, 1).cross_fit(
        [replace(first, counts=telling), *others]
    )
    limit = 1 if metric == "event_sensitivity" else None
    assert chosen.counts[0, 0, 2] == EventCounts.join(others).best_rule(limit)


@given(st.integers(0, 1000), st.sampled_from([0, 0.5, 2]))
def test_the_chosen_rule_is_the_most_sensitive_within_the_limit(seed, limit):
    counts = EventCounts.join(random_folds(seed))
    scores, rule = counts.scores(), counts.best_rule(limit)
    allowed = scores["false_alarms_per_day"] <= limit
    assert allowed[rule]
    assert scores["event_sensitivity"][rule] == pytest.approx(
        scores["event_sensitivity"][allowed].max()
    )
