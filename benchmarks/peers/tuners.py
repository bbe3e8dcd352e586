"""Other tuners on eegsweep's space, folds and methods: TOOL CONTEST SEED DEADLINE FOLDER.

A trial computes its features once for all its folds, and reports its running score after each.
Each complete one adds a line to `trials.jsonl`. The best one's test score goes to `test.json`.
"""

import json
import shutil
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import CategoricalDistribution, IntDistribution

from benchmarks.contests import CONTESTS
from benchmarks.posing import pose, worker_for
from eegsweep.search import Job, Problem, Worker
from eegsweep.search._optuna.encoding import Encoding
from eegsweep.search_spaces import FAMILY, Setting, setting_with
from eegsweep.store import COMPLETE, FAILED, Home

_workers: dict[Path, Worker] = {}  # a reused process keeps its tables of windows


@dataclass
class Search:
    problem: Problem
    folder: Path
    seed: int
    deadline: float

    @property
    def left(self) -> float:
        return self.deadline - time.time()

    @property
    def families(self) -> dict[str, Encoding]:
        return {name or "": Encoding(lane) for name, lane in self.problem.space.lanes().items()}

    def draw(self, trial: optuna.Trial) -> dict[str, Any]:
        family = trial.suggest_categorical(FAMILY, list(self.families))
        for name, each in self.families[family].distributions.items():
            if isinstance(each, CategoricalDistribution):
                trial.suggest_categorical(f"{family}__{name}", each.choices)
            elif isinstance(each, IntDistribution):
                trial.suggest_int(f"{family}__{name}", each.low, each.high, log=each.log)
            else:
                trial.suggest_float(f"{family}__{name}", each.low, each.high, log=each.log)
        return {}

    def setting(self, config: dict[str, Any]) -> Setting:
        family = config[FAMILY]
        encoding, lane = self.families[family], self.problem.space.lanes()[family or None]
        drawn = {n: encoding.decode(n, config[f"{family}__{n}"]) for n in encoding.distributions}
        return setting_with(lane.params, drawn)

    def firsts(self) -> list[dict[str, Any]]:
        """The settings that eegsweep begins with."""
        found = []
        for family, lane in self.problem.space.lanes().items():
            if lane.first is not None:
                encoding = Encoding(lane)
                defaults = {name: param.default() for name, param in lane.params.items()}
                values = encoding.running_trial(defaults | lane.first_setting()).params
                found.append({FAMILY: family} | {f"{family}__{n}": v for n, v in values.items()})
        return found

    def worker(self) -> Worker:
        if self.folder not in _workers:
            _workers[self.folder] = worker_for(self.problem, Home(self.folder))
        return _workers[self.folder]

    def scores(self, config: dict[str, Any]) -> Iterator[float]:
        shutil.rmtree(Home(self.folder).cache, ignore_errors=True)
        job = Job(0, self.setting(config), seconds=self.left)
        for record in (scored.record for scored in self.worker().run_trial(job)):
            if record.state == FAILED:
                raise SystemExit(record.error)
            if record.state == COMPLETE:
                with (self.folder / "trials.jsonl").open("a") as file:
                    print(json.dumps([time.time(), record.score, job.params]), file=file)
            yield record.score or 0.0


def with_optuna(search: Search) -> None:
    def objective(trial: optuna.Trial) -> float:
        search.draw(trial)
        for fold, score in enumerate(search.scores(trial.params), start=1):
            trial.report(score, fold)
            if trial.should_prune():
                raise optuna.TrialPruned
        return score

    study = optuna.create_study(
        study_name=str(search.seed),
        direction="maximize",
        sampler=optuna.samplers.TPESampler(seed=search.seed),
        pruner=optuna.pruners.HyperbandPruner(1, len(search.problem.split.folds)),
    )
    for first in search.firsts():
        study.enqueue_trial(first)
    study.optimize(objective, timeout=search.left)


def with_tune(search: Search) -> None:
    from ray import tune
    from ray.tune.schedulers import ASHAScheduler
    from ray.tune.search.optuna import OptunaSearch

    from eegsweep.search import ray_session

    def objective(config: dict[str, Any]) -> None:
        for score in search.scores(config):
            tune.report({"score": score})

    goal = {"metric": "score", "mode": "max"}
    with ray_session():
        config = tune.TuneConfig(
            search_alg=OptunaSearch(
                search.draw, **goal, points_to_evaluate=search.firsts(), seed=search.seed
            ),
            scheduler=ASHAScheduler(max_t=len(search.problem.split.folds), **goal),
            num_samples=-1,
            time_budget_s=search.left,
            max_concurrent_trials=1,
            reuse_actors=True,
        )
        place = tune.RunConfig(storage_path=str(search.folder / "tune"), verbose=0)
        tune.Tuner(objective, tune_config=config, run_config=place).fit()


def with_flaml(search: Search) -> None:
    """BlendSearch prunes nothing on its own, and steers by each trial's cost."""
    from flaml import BlendSearch, tune

    def domain(each: Any) -> Any:
        if isinstance(each, CategoricalDistribution):
            return tune.choice(list(each.choices))
        if isinstance(each, IntDistribution):
            return (tune.lograndint if each.log else tune.randint)(each.low, each.high + 1)
        return (tune.loguniform if each.log else tune.uniform)(each.low, each.high)

    families = [
        {FAMILY: family} | {f"{family}__{n}": domain(d) for n, d in own.distributions.items()}
        for family, own in search.families.items()
    ]
    space = {"model": tune.choice(families) if families[1:] else families[0]}
    goal = {"metric": "score", "mode": "max", "time_budget_s": search.left, "num_samples": -1}
    firsts = [{"model": first} for first in search.firsts()] or None
    blend = BlendSearch(space=space, points_to_evaluate=firsts, seed=search.seed, **goal)
    tune.run(
        lambda config: {"score": [*search.scores(config["model"])][-1]},
        config=space,
        search_alg=blend,
        verbose=0,
        **goal,
    )


TOOLS = {"tune": with_tune, "optuna": with_optuna, "flaml": with_flaml}


def main(tool: str, name: str, seed: str, deadline: str, folder: str) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    _, space, sets, overrides = CONTESTS[name]
    problem = pose(space, sets, Home(Path(folder)), overrides, seed=int(seed))
    (log := Path(folder, "trials.jsonl")).touch()
    search = Search(problem, Path(folder), int(seed), float(deadline))
    TOOLS[tool](search)
    trials = [json.loads(line) for line in log.read_text().splitlines()]
    best = max((t for t in trials if t[0] <= search.deadline), key=lambda t: t[1], default=None)
    test = best and search.worker().refit(Job(0, best[2], refit=True)).test
    Path(folder, "test.json").write_text(json.dumps(test and test["scores"][problem.space.metric]))


if __name__ == "__main__":
    main(*sys.argv[1:])
