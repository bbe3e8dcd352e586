"""The leaders of a random method are scored again before one of them is chosen."""

from collections import Counter

import numpy as np
import pytest

from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.messages import Scored
from eegsweep.store._records import COMPLETE, Definition, Status, ranked
from eegsweep.store._sweep import Sweep
from tests.support import pose, segments, two_rhythms, worker_for

GUESSER = """
import numpy as np

class Guesser:
    def __init__(self, wrong, seed):
        self.wrong, self.seed = wrong, seed

    def fit(self, windows, labels):
        pass

    def predict_proba(self, windows):
        truth = windows[:, 0, 0] > 0
        called = truth ^ (np.random.default_rng(self.seed).random(len(truth)) < self.wrong)
        return np.c_[~called, called].astype(float)

def lucky(number, seed):
    "The second setting is the best. The third and fourth are lucky with the first seed."
    wrong = {1: 0.15, 2: 0.0 if seed == 0 else 0.5, 3: 0.05 if seed == 0 else 0.5}
    wrong[4] = 0.1 if seed == 0 else 0.5
    return Guesser(wrong.get(number, 0.45), seed)

def steady(number, seed):
    return Guesser(number / 20, 0)
"""


class Rig:
    """A grid of six settings on a clock. Each fit takes a second."""

    def __init__(self, folder, function="lucky", **keys):
        (folder / "guesser.py").write_text(GUESSER)
        signals, labels = two_rhythms(200, 8)
        signals[:, 0, 0] = 2.0 * labels - 1
        space = {"trainable": f"{folder}/guesser.py:{function}", "sampler": "grid"}
        space |= {"params": {"number": [*range(6)]}, "split": {"folds": 2}} | keys
        self.problem = pose(segments(signals, labels), folder, space)
        self.sweep, self.worker = Sweep(folder / "sweep"), worker_for(self.problem, folder)
        self.sweep.define(Definition("", 0, {}, 0, "", None, None, {}, {}, [], None, {}), {})
        self.now, self.repeats = 0, Counter()

    def run(self, seconds=None, trials=None, until=lambda job: False, meddle=None):
        status = Status("running", trials, seconds, 1, None)
        loop = Loop(self.sweep, self.problem, status, lambda: self.now)
        while (job := loop.next_job()) and not until(job):
            self.repeats[job.outer, job.number] += bool(job.repeat)
            if meddle and job.repeat:
                meddle(loop, job)
                continue
            for result in self.worker.run(job):
                self.now += job.refit or bool(result.fit)
                if isinstance(result, Scored):
                    result.record.step_seconds = {"estimator": [1, 0]}
                    result.record.scoring_seconds = 0
                if loop.on_result(job, result):
                    break
        return self.sweep.trials()


def seeds_of(records):
    return [len(record.seed_scores) for record in records]


def test_a_lucky_leader_does_not_win(tmp_path):
    rig = Rig(tmp_path)
    records = rig.run()
    assert max(records, key=lambda record: record.seed_scores[0]).number == 2
    assert (rig.sweep.winner().trial, ranked(records)[0].number) == (1, 1)
    assert seeds_of(records) == [1, 3, 3, 3, 3, 1]
    assert all(each.score == pytest.approx(np.mean(each.seed_scores)) for each in records)


@pytest.mark.parametrize("keys", [{"seeds": 1}, {"ensemble": True}])
def test_nothing_is_repeated_with_one_seed_or_for_a_blend(tmp_path, keys):
    assert seeds_of(Rig(tmp_path, **keys).run()) == [1] * 6


def test_one_trial_is_no_choice(tmp_path):
    assert seeds_of(Rig(tmp_path).run(trials=1)) == [1]


def test_code_that_ignores_its_seed_is_tried_once_more_and_keeps_one_score(tmp_path):
    rig = Rig(tmp_path, "steady")
    records = rig.run()
    assert (seeds_of(records), rig.repeats.total()) == ([1] * 6, 3)
    assert ranked(records)[0].is_random is False


def test_a_resume_among_the_repeats_loses_and_repeats_none(tmp_path):
    rig = Rig(tmp_path)
    rig.run(until=lambda job: job.repeat == 2)
    assert seeds_of(rig.run()) == [1, 3, 3, 3, 3, 1]
    assert (rig.repeats.total(), rig.sweep.winner().trial) == (8, 1)


def test_the_repeats_are_inside_the_time(tmp_path):
    rig = Rig(tmp_path, params={"number": [*range(200)]})
    records = rig.run(seconds=70)
    assert 62 <= rig.now <= 70
    assert seeds_of(records[2:5]) == [3, 3, 3]


def test_each_outer_fold_repeats_its_own_leaders(tmp_path):
    rig = Rig(tmp_path, test="nested", split={"folds": 3}, params={"number": [1, 2]})
    rig.run()
    for search in map(rig.sweep.outer, range(3)):
        assert (seeds_of(search.trials()), search.winner().trial) == ([3, 3], 0)


def test_a_repeat_whose_worker_dies_leaves_its_trial_complete(tmp_path):
    rig = Rig(tmp_path)
    records = rig.run(meddle=lambda loop, job: loop.on_lost(job, "died"))
    assert {(each.state, len(each.seed_scores)) for each in records} == {(COMPLETE, 1)}
    assert rig.sweep.winner().trial == 2
