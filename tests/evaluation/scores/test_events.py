from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep.data._prepare.event_rule import EventRule
from eegsweep.evaluation._scores.events import RULES, EventCounts
from eegsweep.evaluation._scores.scorer import Scorer


def test_events_are_smoothed_long_enough_and_merged():
    probabilities = np.zeros(1000)
    for onset, offset in [(10, 40), (100, 120), (300, 303), (500, 501), (990, 1000)]:
        probabilities[onset:offset] = 1
    probabilities[20] = 0
    assert EventRule(0.5, 3, 5).events(probabilities) == [(10, 120), (990, 1000)]


def random_folds(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 4, (3, len(RULES), 2, 4)).astype(float)
    counts[..., 0], counts[..., 3], counts[:, -1, :, 1:3] = 3, 86_400, 0
    return [
        EventCounts(c, np.arange(2) + 2 * n, np.arange(2) + 2 * n) for n, c in enumerate(counts)
    ]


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
