"""A job that is cut into shares, and the node that each job is sent to."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.search._loop.loop import Loop
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.messages import Fit, Job, failure
from eegsweep.search._problem.rungs import Rung
from eegsweep.search._ray.locality import CacheLocality
from eegsweep.store._records import Definition, Status
from eegsweep.store._sweep import Sweep
from tests.support import pose, segments, two_rhythms, worker_for

PARAMS = {"trees": 3, "min_leaf": {"low": 1, "high": 9}, "window": [1, 2]}
SPACE = {"trainable": "baseline", "sampler": "random", "split": {"folds": 3}, "params": PARAMS}


def sweep_on(n_workers, folder, spoil=lambda loop, job: False):
    """Jobs end in the opposite order to that in which they start."""
    signals, labels = two_rhythms(48, 256)
    signals += np.random.default_rng(0).normal(0, 12, signals.shape).astype(np.float32)
    problem = pose(segments(signals, labels), folder, SPACE | {"ensemble": True})
    problem = replace(problem, rungs=[Rung(1, 1, 1)])
    sweep, worker = Sweep(folder / "sweep"), worker_for(problem, folder)
    sweep.define(Definition("", 0, {}, 0, "memory", None, None, {}, {}, [], None, {}), {})
    config = PolicyConfig(shortest_fit_job=-1)
    loop, rounds = (
        Loop(sweep, problem, Status("running", 5, None, 1, None), float, config=config),
        [],
    )
    while not loop.finished:
        jobs = [loop.next_job(n_workers) for _ in range(n_workers)]
        rounds.append([job for job in jobs if job])
        for job in reversed(rounds[-1]):
            if not spoil(loop, job):
                assert any(loop.on_result(job, each) for each in worker.run(job))
    return sweep, rounds


def outcome(sweep):
    trials = [(each.state, each.validation, each.folds, each.rung) for each in sweep.trials()]
    return trials, sweep.winner().test["scores"]


def test_idle_workers_share_the_last_rung_and_the_results_are_those_of_one(tmp_path):
    alone, rounds = sweep_on(1, tmp_path / "alone")
    assert all(job.share is None for jobs in rounds for job in jobs)
    shared, rounds = sweep_on(8, tmp_path / "shared")
    climbs = [[job.share for job in jobs if not job.refit] for jobs in rounds]
    assert any({0, 1, 2} <= set(shares) for shares in climbs)
    assert outcome(shared) == outcome(alone)


def test_a_refit_by_shares_gives_the_same_model(tmp_path):
    problem = pose(segments(*two_rhythms()), tmp_path, SPACE)
    members = [{"params": {"trees": 2, "window": w}, "weight": 0.5} for w in (1, 2)]
    job = Job(0, {}, True, ensemble={"members": members, "temperature": 2.0})
    worker = worker_for(problem, tmp_path)
    whole = worker.refit(job)
    joined = worker.refit(
        replace(job, done={n: next(worker.run(replace(job, share=n))) for n in range(2)})
    )
    assert [member.window_samples for member in joined.model.members] == [128, 256]
    np.testing.assert_array_equal(joined.predictions.probabilities, whole.predictions.probabilities)


@pytest.mark.parametrize(("fault", "failed"), [("lost", 0), ("raised", 1)])
def test_a_lost_share_runs_again_and_a_failed_one_fails_its_trial(tmp_path, fault, failed):
    spoilt = []

    def spoil(loop, job):
        if job.share != 1 or spoilt:
            return False
        spoilt.append(job)
        if fault == "lost":
            loop.on_lost(job, "gone")
        else:
            loop.on_result(job, failure(job, "raised", 0, 0))
        return True

    sweep, _ = sweep_on(8, tmp_path, spoil)
    states = [record.state for record in sweep.trials()]
    assert (states.count("failed"), states.count("complete")) == (failed, 2 - failed)


def test_a_job_goes_to_the_free_node_that_would_save_it_most(tmp_path):
    problem = pose(segments(*two_rhythms()), tmp_path, {"trainable": "features"})
    locality = CacheLocality(problem)
    for node, group, seconds in (("a", "bands", 1), ("b", "entropy", 9)):
        params = {"window": 1, "groups": [group]}
        locality.note(Job(0, params), node, Fit(0, None, {group: [0, seconds]}))

    def node_for(nodes, **params):
        return locality.best(Job(1, {"window": 1, "classifier": "svm"} | params), nodes)

    assert node_for(["c", "a", "b"]) == "b"
    assert node_for(["c", "a"]) == "a"
    assert node_for(["c", "b", "a"], groups=["bands"]) == "a"
    assert node_for(["c", "a", "b"], window=2) == "c"
