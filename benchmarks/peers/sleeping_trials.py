"""Trials that sleep for a second, under plain Ray Tune: FOLDER TRIALS WORKERS CPUS_PER_TRIAL.

It has Tune's `OptunaSearch` and `MLflowLoggerCallback`, and reuses its actors.
"""

import sys
from pathlib import Path

from benchmarks.sleeper import sleep
from eegsweep.search._ray.startup import ray_session
from eegsweep.tracking._client import connect


def objective(config: dict) -> dict[str, float]:
    sleep(1)
    return {"score": -abs(config["x"] - 0.3) - config["y"]}


def tune_and_log(folder: Path, trials: int, workers: int, cpus: float) -> None:
    """Ray and MLflow start as in eegsweep, which keeps them offline."""
    uri = f"sqlite:///{folder / 'mlflow.db'}"
    connect(uri).create_experiment("peer", (folder / "artifacts").as_uri())

    from ray import tune
    from ray.air.integrations.mlflow import MLflowLoggerCallback
    from ray.tune.search.optuna import OptunaSearch

    with ray_session():
        tune.Tuner(
            tune.with_resources(objective, {"cpu": cpus}),
            param_space={"x": tune.uniform(0, 1), "y": tune.uniform(0, 1)},
            tune_config=tune.TuneConfig(
                search_alg=OptunaSearch(),
                metric="score",
                mode="max",
                num_samples=trials,
                max_concurrent_trials=workers,
                reuse_actors=True,
            ),
            run_config=tune.RunConfig(
                storage_path=str(folder / "tune"),
                callbacks=[MLflowLoggerCallback(uri, experiment_name="peer", save_artifact=True)],
                verbose=0,
            ),
        ).fit()


if __name__ == "__main__":
    tune_and_log(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
