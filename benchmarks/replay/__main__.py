"""python -m benchmarks.replay [contest] [few] [grid] [long] [ablations]. SEEDS is 50.

`ablations` is for changes to the policy, and runs only when it is named.
Each task is scored with a portfolio that was chosen without it. FOUR_SETS=1 adds that task.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.replay import peers
from benchmarks.replay.plot import BLENDED, draw_contest
from benchmarks.replay.portfolio import Blends, choose
from benchmarks.replay.record import Recording, key_of, settings_of
from benchmarks.replay.simulation import STARTUP_SECONDS, Outcome, Simulation, Table
from benchmarks.replay.tasks import FEW, NINE, REAL
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search_spaces import Setting
from eegsweep.store import COMPLETE, Home, TrialRecord

SEEDS = range(int(os.environ.get("SEEDS", 50)))
WORKERS = 2
MINUTES, PEERS_MINUTES = (1, 2, 3, 10, 30, 120), (1, 2, 3, 10, 30)
ABLATIONS = {
    "as shipped": {},
    "the portfolio alone": {"patience": 0, "patience_without_weight": 0},
    "no early end": {"patience": np.inf, "patience_without_weight": np.inf},
    "families share evenly": {"least_weight": 1e6},
    "no free variations": {"variations": 0},
}


@cache
def table_of(task: str) -> Table:
    return Table(Recording.read(task))


@cache
def blends_of(task: str) -> Blends:
    return Blends(table_of(task))


@cache
def starts_for(task: str) -> list[Setting]:
    table = table_of(task)
    if not table.problem.space.families:
        return []
    of_chbmit = {"chbmit-clips", *FEW}
    unseen = of_chbmit if task in of_chbmit else {task}
    chosen = choose([blends_of(other) for other in REAL | FEW if other not in unseen])
    known = {key_of(each) for each in settings_of(table.problem)}
    return [each for each in chosen if key_of(each) in known]


def ours(task: str, minutes: float, **changes: float) -> list[Outcome]:
    table, config = table_of(task), PolicyConfig(**changes)
    problems = [replace(table.problem, seed=seed, starts=starts_for(task)) for seed in SEEDS]
    return [Simulation(table, each, WORKERS, config).run(60 * minutes) for each in problems]


def fixed(task: str, settings: list[Setting]) -> float:
    table, own = table_of(task), blends_of(task).own(settings)
    records = [TrialRecord(number, each, COMPLETE) for number, each in enumerate(own)]
    return table.score([peers.blend(table, records, n, keeps_all=True) for n in table.searches])


def row(name: str, *cells: object) -> None:
    print(f"| {' | '.join(map(str, [name, *cells]))} |", flush=True)


def percents(scores: Iterable[float]) -> list[str]:
    """For each task, and then their mean."""
    listed = list(scores)
    return [f"{100 * each:.1f}" for each in [*listed, np.mean(listed)]]


def mean_test(outcomes: list[Outcome]) -> float:
    return float(np.mean([each.test for each in outcomes]))


def seeds_of(peer: str) -> range:
    return SEEDS[: peers.MOST_SEEDS.get(peer)]


def peer_scores(task: str, peer: str) -> np.ndarray:
    """At each of `PEERS_MINUTES`, the mean test score of its best trial and of our blend."""
    table, found = table_of(task), []
    shares = [peers.share_of(table, 60 * each, WORKERS) for each in PEERS_MINUTES]
    for seed in seeds_of(peer):
        runs = peers.search(table, peer, seed, 60 * max(PEERS_MINUTES), WORKERS)
        found.append([peers.scores_at(table, runs, each) for each in shares])
    return np.mean(found, axis=0)


def contest() -> None:
    """The test score of `auto` and of its peers, as a table and as the README's plot."""
    row("search", "minutes", *REAL, "mean")
    levels, curves = {}, defaultdict[str, dict[float, float]](dict)
    for name, settings in {"plain band power": NINE[:1], "nine fixed settings": NINE}.items():
        scores = [fixed(task, settings) for task in REAL]
        levels[name] = float(np.mean(scores))
        row(name, "", *percents(scores))

    def note(name: str, minutes: float, scores: Sequence[float]) -> None:
        curves[name][minutes] = float(np.mean(scores))
        row(name, minutes, *percents(scores))

    for minutes in MINUTES:
        note("eegsweep auto", minutes, [mean_test(ours(task, minutes)) for task in REAL])
    for peer in peers.PEERS:
        of_tasks = np.array([peer_scores(task, peer) for task in REAL])
        for kind, name in enumerate([peer, peer + BLENDED]):
            for place, minutes in enumerate(PEERS_MINUTES):
                note(name, minutes, of_tasks[:, place, kind])
    draw_contest(curves, levels, Home.find(None).folder / "replay/contest.png")


def few() -> None:
    """With six patients, where a search can only do harm or little good."""
    row("search", "minutes", *FEW, "mean")
    row("plain band power", "", *percents(fixed(task, NINE[:1]) for task in FEW))
    row("nine fixed settings", "", *percents(fixed(task, NINE) for task in FEW))
    for minutes in (1, 3, 30):
        row("`auto`", minutes, *percents(mean_test(ours(task, minutes)) for task in FEW))


def grid(minutes: float = 2) -> None:
    """On MMFF's grid, the mean validation score against the clock, and the test at the end."""
    table, clock = table_of("mmff"), np.arange(STARTUP_SECONDS, 60 * minutes + 1)

    def curve(points: list[tuple[float, float]]) -> list[float]:
        return [max((score for when, score in points if when <= now), default=0) for now in clock]

    found = {}
    for name, changes in {"eegsweep": {}, "with no free variations": {"variations": 0}}.items():
        outcomes = ours("mmff", minutes, **changes)
        found[name] = np.mean([curve(each.curve) for each in outcomes], 0), mean_test(outcomes)
    for peer in peers.PEERS:
        seeds = seeds_of(peer)
        runs = [peers.search(table, peer, seed, 60 * minutes, WORKERS)[0] for seed in seeds]
        points = [[(STARTUP_SECONDS + t / WORKERS, r.score) for t, r in run.trials] for run in runs]
        tests = [peers.scores_at(table, [run], np.inf)[0] for run in runs]
        found[peer] = np.mean([*map(curve, points)], 0), float(np.mean(tests))
    goal = max(found[peer][0][-1] for peer in peers.PEERS)
    row("search", f"validation after {minutes} min", "seconds to the best peer's", "test")
    for name, (scores, test) in found.items():
        reached = next(iter(clock[scores >= goal]), "never")
        row(name, f"{100 * scores[-1]:.1f}", reached, f"{100 * test:.1f}")


def long() -> None:
    """With rungs, on 24 simulated hours."""
    row("minutes", "best validation", "test", "scored in full")
    for minutes in (0.5, 1, 2, 10):
        found = ours("long", minutes)
        best = np.mean([max(score for _, score in each.curve) for each in found])
        in_full = np.mean([len(each.curve) for each in found])
        row(str(minutes), *percents([best, mean_test(found)])[:2], f"{in_full:.0f}")


def ablations(minutes: float = 30) -> None:
    row("policy", *REAL, "mean", "minutes used")
    for name, changes in ABLATIONS.items():
        found = [ours(task, minutes, **changes) for task in REAL]
        used = np.mean([each.seconds for own in found for each in own]) / 60
        row(name, *percents(map(mean_test, found)), f"{used:.1f}")


if __name__ == "__main__":
    named = sys.argv[1:] or ["contest", "few", "grid", "long"]
    for part in (contest, few, grid, long, ablations):
        if part.__name__ in named:
            part()
