"""Which worker gets a job, and which workers start and leave."""

import random
from itertools import count

import pytest

from eegsweep.search._problem.messages import Job
from eegsweep.search._ray.pool import Flight, Pool, PooledWorker


def first(job, nodes):
    return nodes[0]


def pool_of(*workers, waiting=()):
    pool = Pool()
    pool.workers = {each.name: each for each in workers}
    pool.waiting = [Flight(Job(number, {}), gpus) for number, gpus in enumerate(waiting)]
    return pool


@pytest.mark.parametrize("seed", range(12))
def test_however_slowly_they_start_all_workers_join_and_none_leaves(seed):
    rng, pool, names, now = random.Random(seed), Pool(), map(str, count()), 0
    slots, due, have_worked = rng.randint(16, 48), {}, set()
    while now < 200:
        while len(pool.flights) < slots:
            pool.waiting.append(Flight(Job(0, {}), 0))
        assert not [*pool.release(now, slots, lambda gpus: {"node": slots})]
        for worker in pool.assign(first):
            assert worker.node
            have_worked.add(worker.name)
            due[worker] = now + rng.uniform(0.5, 1.5)
        while (gpus := pool.shape_to_start()) is not None:
            pool.workers[name] = worker = PooledWorker(name := next(names), gpus, now)
            due[worker] = now + rng.uniform(1, 120)
        assert not any(each.is_idle for each in pool.workers.values())
        now = due.pop(worker := min(due, key=due.get))
        worker.node, worker.since, worker.flight = "node", now, None
    assert len(have_worked) == len(pool.workers) == slots


def test_a_job_goes_to_the_best_node_that_has_an_idle_worker_of_its_shape():
    shapes = {"a": 0, "b": 0, "c": 1}
    pool = pool_of(*(PooledWorker(n, gpus, 0, n) for n, gpus in shapes.items()), waiting=[0, 0.5])
    assert [each.name for each in pool.assign(lambda job, nodes: max(nodes))] == ["b"]
    assert pool.shape_to_start() == 0.5


@pytest.mark.parametrize(
    ("now", "has_room", "waiting", "released"),
    [(9, False, [1], ["beside"]), (1, False, [1], []), (9, True, [1], []), (9, False, [], ["new"])],
)
def test_only_a_worker_in_the_way_of_another_shape_is_released(now, has_room, waiting, released):
    pool = pool_of(
        PooledWorker("far", 0, 0, "plain"),
        PooledWorker("beside", 0, 0, "with a GPU"),
        PooledWorker("new", 1, 0, has_room=has_room),
        waiting=waiting,
    )
    assert [each.name for each in pool.release(now, 2, lambda gpus: {"with a GPU": 1})] == released


def test_idle_workers_beyond_its_share_go_to_another_sweep():
    pool = pool_of(*(PooledWorker(name, 0, 0, "node") for name in "abcd"), waiting=[0])
    [busy] = pool.assign(first)
    assert len([*pool.release(0, 2, lambda gpus: {})]) == 2
    assert busy.name in pool.workers
