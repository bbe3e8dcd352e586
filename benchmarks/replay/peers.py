"""Other tuners on a recording, with eegsweep's space, folds and first settings.

Each search of a nested sweep gets an equal share of the cores' time. A trial computes its features
once for all its folds, and shares nothing with other trials, since these tuners have no cache.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import optuna

from benchmarks.replay.simulation import JOB_SECONDS, STARTUP_SECONDS, Table
from eegsweep.evaluation import Predictions
from eegsweep.search._policy.candidates import Candidates
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search_spaces import FAMILY, Setting, identity, setting_with
from eegsweep.store import COMPLETE, TrialRecord, ranked

_MOST_IN_VAIN = 20  # suggestions in a row that FLAML had already tried


class _OutOfTimeError(Exception):
    pass


@dataclass
class Run:
    """One search. A configuration names a family, and each of its values by its place."""

    table: Table
    outer: int | None
    seed: int
    seconds: float  # of one core
    spent: float = 0.0
    trials: list[tuple[float, TrialRecord]] = field(default_factory=list)  # complete, and when

    @property
    def choices(self) -> dict[str, dict[str, list[Any]]]:
        return {
            family or "": {
                f"{family or ''}__{name}": param.extremes()
                for name, param in own.params.items()
                if param.count() != 1
            }
            for family, own in self._families.items()
        }

    def __post_init__(self) -> None:
        self._families = self.table.problem.space.lanes()

    def firsts(self) -> list[dict[str, Any]]:
        found = []
        for family, choices in self.choices.items():
            first = self._families[family or None].first_setting()
            values = {
                key: first.get(key.partition("__")[2], own[0]) for key, own in choices.items()
            }
            found.append({FAMILY: family} | {k: choices[k].index(v) for k, v in values.items()})
        return found

    def scores(self, config: dict[str, Any]) -> Iterator[float]:
        """The running score after each fold, whose seconds are spent as it is asked for."""
        family, table = config[FAMILY], self.table
        drawn = {k.partition("__")[2]: own[config[k]] for k, own in self.choices[family].items()}
        setting: Setting = setting_with(self._families[family or None].params, drawn)
        (scores, _), (shared, of_fit) = (
            table.scored(setting, self.outer),
            table.split_seconds(setting),
        )
        self.spent += JOB_SECONDS + shared
        for fold, score in enumerate(scores, start=1):
            self.spent += of_fit + table.scoring_seconds() / len(scores)
            if self.spent > self.seconds:
                raise _OutOfTimeError
            if fold == len(scores):
                record = TrialRecord(len(self.trials), setting, COMPLETE, score=score)
                self.trials.append((self.spent, record))
            yield score


def random_search(run: Run) -> None:
    rng, choices = np.random.default_rng(run.seed), run.choices
    for first in run.firsts():
        list(run.scores(first))
    while True:
        family = str(rng.choice(list(choices)))
        drawn = {name: rng.integers(len(own)) for name, own in choices[family].items()}
        list(run.scores({FAMILY: family} | drawn))


def tpe_with_hyperband(run: Run) -> None:
    choices, n_folds = run.choices, len(run.table.problem.of_search(run.outer).split.folds)

    def objective(trial: optuna.Trial) -> float:
        for name, own in choices[trial.suggest_categorical(FAMILY, list(choices))].items():
            trial.suggest_categorical(name, list(range(len(own))))
        for fold, score in enumerate(run.scores(trial.params), start=1):
            trial.report(score, fold)
            if fold < n_folds and trial.should_prune():
                raise optuna.TrialPruned
        return score

    optuna.logging.set_verbosity(optuna.logging.CRITICAL)
    study = optuna.create_study(
        study_name=str(run.seed),
        direction="maximize",
        sampler=optuna.samplers.TPESampler(seed=run.seed),
        pruner=optuna.pruners.HyperbandPruner(1, n_folds),
    )
    for first in run.firsts():
        study.enqueue_trial(first)
    study.optimize(objective)


def flaml(run: Run) -> None:
    """BlendSearch, which steers by each trial's cost. It ends when it finds nothing new to try."""
    from flaml import BlendSearch, tune

    logging.disable(logging.WARNING)
    families = [
        {FAMILY: family} | {name: tune.choice(list(range(len(own)))) for name, own in each.items()}
        for family, each in run.choices.items()
    ]
    search = BlendSearch(
        metric="score",
        mode="max",
        space={"model": tune.choice(families) if families[1:] else families[0]},
        points_to_evaluate=[{"model": first} for first in run.firsts()],
        cost_attr="time_total_s",
        num_samples=-1,
        seed=run.seed,
    )
    in_vain = number = 0
    while in_vain < _MOST_IN_VAIN:
        config, before, number = search.suggest(str(number)), run.spent, number + 1
        in_vain = 0 if config else in_vain + 1
        if config:
            *_, score = run.scores(config["model"])
            result = {"score": score, "time_total_s": run.spent - before, "config": config}
            search.on_trial_complete(str(number - 1), result)


PEERS: dict[str, Callable[[Run], None]] = {
    "random search": random_search,
    "TPE with Hyperband": tpe_with_hyperband,
    "FLAML": flaml,
}
# Their own samplers take up to a hundred times as long as a replay of ours.
MOST_SEEDS = {"TPE with Hyperband": 10, "FLAML": 5}


def share_of(table: Table, seconds: float, workers: int) -> float:
    """The core-seconds of one search."""
    return (seconds - STARTUP_SECONDS) * workers / (1 + len(table.problem.split.outer))


def search(table: Table, peer: str, seed: int, seconds: float, workers: int) -> list[Run]:
    runs = [Run(table, outer, seed, share_of(table, seconds, workers)) for outer in table.searches]
    for run in runs:
        with suppress(_OutOfTimeError):
            PEERS[peer](run)
    return runs


def scores_at(table: Table, runs: Sequence[Run], share: float) -> tuple[float, float]:
    """The test score of the best trial, and that of our blend. One trial always counts."""
    found = [
        [record for when, record in run.trials if when <= share] or [run.trials[0][1]]
        for run in runs
    ]
    pairs = list(zip(found, runs, strict=True))
    best = [table.tested(ranked(own)[0].params, run.outer) for own, run in pairs]
    blends = [blend(table, ranked(own), run.outer) for own, run in pairs]
    return table.score(best), table.score(blends)


def blend(
    table: Table, records: Sequence[TrialRecord], outer: int | None, keeps_all: bool = False
) -> Predictions:
    """Of our shortlist of the records, unless it `keeps_all`."""
    distinct = {identity(record.params): record for record in reversed(records)}
    starts = [record.params for record in records] if keeps_all else []
    space = table.problem.space.model_copy(update={"starts": False})
    problem = replace(table.problem.of_search(outer), space=space, starts=starts)
    candidates = Candidates(problem, Portfolio(problem))
    for record in reversed(distinct.values()):
        candidates.add(record, lambda setting=record.params: table.scored(setting, outer)[1])
    return table.blended(candidates, outer)
