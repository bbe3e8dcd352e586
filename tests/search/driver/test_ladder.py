"""Which setting is scored in full when the time is nearly spent."""

from dataclasses import replace

from eegsweep.search._driver.ladder import Ladder, on_cheap_rung
from eegsweep.search._driver.schedule import Schedule
from eegsweep.store import COMPLETE, Status, Sweep, TrialRecord
from tests.support import pose, segments, two_rhythms, write_space


def resting(number, score, features):
    """In full it takes 5 s, and `features` more unless they are cached."""
    record = TrialRecord(number, {"power": number}, COMPLETE, 0, 1, score=score)
    outlook = {"seconds": [1, 5 + features], "shared_seconds": features, "refit_seconds": 1}
    return on_cheap_rung(record, 0, outlook, None)


def test_only_the_last_search_counts_on_features_that_another_has_cached(tmp_path):
    space = write_space(tmp_path, params={"power": [1, 2, 3]}, test="nested", split={"folds": 3})
    problem = pose(segments(*two_rhythms()), tmp_path, space)
    status = Status("running", None, 400, 1, None)
    searches = Schedule(Sweep(tmp_path / "s"), problem, status, lambda: 0, print).searches
    cheap, middling, dear = resting(2, 0.7, 10), resting(3, 0.8, 400), resting(4, 0.9, 500)
    searches[0].ladder.add(replace(middling, state=COMPLETE, pruned_for=None))
    climbers = []
    for ladder in (search.ladder for search in searches[1:]):
        ladder.top, ladder.grace = 1, 0
        for record in (cheap, middling, dear):
            ladder.add(record)
        climbers.append(ladder.next_climb(60, True, lambda _: True)[0])
    assert climbers == [cheap, cheap, middling]


def test_the_best_that_there_is_time_for_is_scored_in_full():
    records = [resting(0, 0.7, 10), resting(1, 0.8, 40), resting(2, 0.9, 100)]
    climbs = [Ladder(1, records, False).next_climb(s, True, lambda _: True) for s in (1, 60, 200)]
    assert climbs == [(record, 1) for record in records]
