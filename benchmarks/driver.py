"""What a trial costs the driver as a sweep grows, and how long that sweep then takes to open.

python -m benchmarks.driver [TRIALS]

The loop, the policy, TPE, the store and MLflow are real. Sixteen made-up workers answer at once,
so Ray's share is missing here; `workers` has it.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path

from benchmarks.measure import EEGSWEEP, anonymous_megabytes
from benchmarks.race import timed_command
from benchmarks.sleeper import write_task
from eegsweep._environment import collect_less_often
from eegsweep.search import Job, Loop, Problem
from eegsweep.search._problem.messages import Scored
from eegsweep.search._problem.rungs import Rung
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.worker import Worker
from eegsweep.search_spaces import Space
from eegsweep.store import INTERRUPTED, Home, Sweep
from eegsweep.tracking import RunWriter

WORKERS, STEPS = 16, 5
RUNGS = [Rung(1, 1, 1 / 9), Rung(1, 1, 1 / 3)]


def with_rungs(sweep: Sweep) -> Problem:
    """A sleeper has no use for rungs, so they are written into its stored problem."""
    stored = sweep.problem() | {"rungs": [*map(asdict, RUNGS)]}
    (sweep.folder / "problem.json").write_text(json.dumps(stored))
    return Problem.from_dict(stored, Space.from_dict(sweep.definition.space), 0)


def answers(job: Job, example: list[Scored]) -> Iterator[Scored]:
    """One real trial's results, under this job's name and with a score that suits its setting."""
    score = 0.9 - 0.3 * abs(job.params["x"] - 0.3) - 0.1 * job.params["y"] + random.gauss(0, 0.02)
    for each in example:
        own = {"score": score, "fold_scores": [score] * len(each.record.folds)}
        record = replace(each.record, number=job.number, params=job.params, **own)
        if job.share is None:
            yield replace(each, record=record)
        elif each.fit and each.fit.place == job.share:
            yield Scored(replace(record, state="running", folds=[], fold_scores=[]), fit=each.fit)


def grow(home: Home, trials: int) -> None:

    sweep = home.open("s")
    problem, status = with_rungs(sweep), replace(sweep.status(), state=INTERRUPTED, trials=trials)
    worker = Worker(problem, home.signals, StepCache(home.cache, 10**9), "cpu")
    example = [*map(deepcopy, worker.run_trial(Job(0, sweep.trials()[0].params)))]
    writer = RunWriter(home, sweep)
    loop = Loop(sweep, problem, status, time.monotonic, writer.add)
    history, running = loop.policy.searches[None].history, deque[Job]()
    print("| trials | the loop, ms of CPU a trial | MLflow's thread | memory, MB |")
    for goal in range(trials // STEPS, trials + 1, trials // STEPS):
        before, own, whole = history.n_finished, time.thread_time(), time.process_time()
        while history.n_finished < goal or (goal == trials and not loop.policy.is_over):
            while len(running) < WORKERS and (job := loop.next_trial(WORKERS)):
                running.append(job)
            if running:
                job = running.popleft()
                any(loop.on_result(job, each) for each in answers(job, example))
        own = time.thread_time() - own
        while writer.n_unwritten:
            time.sleep(0.1)
        each = [1000 * s / (goal - before) for s in (own, time.process_time() - whole - own)]
        memory = anonymous_megabytes(os.getpid())
        print(f"| to {goal:,} | {each[0]:.1f} | {each[1]:.1f} | {memory:.0f} |", flush=True)
    writer.finish(status)
    sweep.save_status(status)


def time_resume(home: Home, trials: int) -> None:
    began, new = time.perf_counter(), home.open("s").folder / f"trials/{trials:05}.json"
    resume = [*EEGSWEEP, "resume", "s", "--trials", str(trials + 1), "--home", home.folder]
    with subprocess.Popen(resume, stdout=subprocess.DEVNULL) as driver:
        while not new.exists() and driver.poll() is None:
            time.sleep(0.1)
        first = time.perf_counter() - began
    if driver.returncode:
        raise SystemExit("The sweep could not be resumed.")
    whole = time.perf_counter() - began
    print(f"resume: a new trial ends after {first:.0f} s, and the sweep after {whole:.0f} s")


def main() -> None:
    trials = int(sys.argv[1]) if sys.argv[1:] else 50_000
    collect_less_often()  # as the command does
    random.seed(0)
    with tempfile.TemporaryDirectory() as scratch:
        home = Home(Path(scratch))
        small = timed_command(*EEGSWEEP, *write_task(home.folder, 0), "--trials", 1)
        grow(home, trials)
        print(f"show: {timed_command(*EEGSWEEP, 'show', 's', '--home', scratch):.1f} s")
        time_resume(home, trials)
        print(f"For scale, a new sweep of one trial takes {small:.0f} s.")


if __name__ == "__main__":
    main()
