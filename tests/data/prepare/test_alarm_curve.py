"""The rule that keeps to a rate of false alarms."""

import numpy as np
from hypothesis import given, strategies as st

from eegsweep.data._prepare.alarm_curve import AlarmCurve
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.event_rule import EventRule
from eegsweep.evaluation._predictions import Predictions
from eegsweep.evaluation._scores.events import alarm_curve, count_events

CURVE = AlarmCurve([2.0, 0.9, 0.7, 0.5, 0.3], [0, 4, 8, 8, 10], [0, 0, 2, 4, 20], 10, 48.0)


def test_it_is_the_strictest_of_the_most_sensitive_rules_that_keep_to_the_rate():
    rules = [CURVE.rule_for(rate, EventRule(0.5, 15, 10))[0] for rate in (0.5, 1, 9.9, 10)]
    assert rules == [EventRule(threshold, 15, 10) for threshold in (0.9, 0.7, 0.7, 0.3)]


def test_it_warns_of_too_little_background_and_of_few_seizures_found():
    little, few = CURVE.rule_for(0.5, EventRule())[1]
    assert "48 hours" in little
    assert "takes 144 hours" in little
    assert "only 4 of 10" in few
    assert CURVE.rule_for(1.5, EventRule())[1] == []


@given(st.integers(0, 999), st.floats(0, 300))
def test_the_chosen_rule_kept_to_the_rate_in_validation(seed, rate):
    stretches = [[0, 2000, 0], [2000, 2060, 1], [2060, 3660, 0]]
    entries = [CorpusEntry("a", "a", "a", 3660, stretches, "a")]
    corpus = Corpus("detection", ["background", "seizure"], 1, 1.0, ["C3"], entries, True)
    units = corpus.labelled_seconds
    seizure = np.repeat(np.random.default_rng(seed).beta(0.2, 2, 183), 20)
    seizure[2000:2060] = 0.5
    predictions = Predictions(units, corpus.labels_at_middle(units), np.c_[1 - seizure, seizure])
    rule, _ = alarm_curve(predictions, corpus, EventRule()).rule_for(rate, EventRule())
    assert 24 * count_events(predictions, corpus, [rule]).counts[0, 0, 2] <= rate
