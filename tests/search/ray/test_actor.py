"""What travels from a worker to the driver."""

from itertools import accumulate
from types import SimpleNamespace
from unittest.mock import patch

from hypothesis import given, strategies as st

from eegsweep.search._problem.messages import Scored
from eegsweep.search._ray import actor
from eegsweep.store._records import COMPLETE, TrialRecord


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
