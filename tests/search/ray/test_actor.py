"""What travels from a worker to the driver, and what the driver keeps of it."""

import gc
from itertools import accumulate
from types import SimpleNamespace
from unittest.mock import patch

from hypothesis import given, strategies as st
from ray.tune.experiment import Trial

import eegsweep
from eegsweep.search._problem.messages import Scored
from eegsweep.search._ray import actor, dispatch, internals
from eegsweep.store._records import COMPLETE, TrialRecord
from tests.support import two_rhythms, write_space


@given(st.lists(st.sampled_from([0.001, 0.04, 5]), min_size=1, max_size=8))
def test_every_fold_arrives_as_it_was_and_a_slow_one_at_once(seconds):
    clock, record = SimpleNamespace(now=0), TrialRecord(0, {})

    def folds():
        for fold, clock.now in enumerate(accumulate(seconds), start=1):
            record.fold_scores.append(fold)
            record.state = COMPLETE if fold == len(seconds) else record.state
            yield Scored(record, None)

    with patch.object(actor, "time", SimpleNamespace(monotonic=lambda: clock.now)):
        reports = [[len(s.record.fold_scores) for s in r] for r in actor.reports(folds())]
    numbers = list(range(1, len(seconds) + 1))
    assert [fold for report in reports for fold in report] == numbers
    assert {n for n in numbers if seconds[n - 1] > 1} <= {report[-1] for report in reports}
    if sum(seconds) < 0.1:
        assert len(reports) == 1


def test_the_driver_lets_go_of_ended_trials(tmp_path, monkeypatch):
    tend, kept = dispatch.Dispatch.tend, []

    def counting(dispatch):
        tend(dispatch)
        if dispatch.loop.policy.searches[None].history.n_finished >= 30 and not kept:
            gc.collect()
            kept.append(sum(type(each) is Trial for each in gc.get_objects()))

    monkeypatch.setattr(internals, "_FORGET_AFTER", 1)
    monkeypatch.setattr(dispatch.Dispatch, "tend", counting)
    monkeypatch.setattr("eegsweep.search._ray.resources._SECONDS_BETWEEN_LOOKS", 0)
    space = write_space(tmp_path, params={"power": {"low": 1.0, "high": 3}})
    gc.collect()
    earlier = sum(type(each) is Trial for each in gc.get_objects())
    options = {"sfreq": 128, "cpus_per_trial": 1, "home": tmp_path, "quiet": True}
    eegsweep.run(space, two_rhythms(), trials=34, **options)
    assert kept[0] - earlier < 25
