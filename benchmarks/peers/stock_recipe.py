"""Ray Tune with `OptunaSearch` and `MLflowLoggerCallback`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from eegsweep.search._ray.startup import ray_session
from eegsweep.tracking._client import connect


def tune_and_log(
    objective: Callable[[dict], None],
    space: dict[str, Any],
    trials: int,
    folder: Path,
    reuse_actors: bool,
    settings: list[dict] | None = None,
    workers: int = 2,
) -> list[dict[str, Any]]:
    """Each trial's last result. Ray and MLflow start as in eegsweep, which keeps them offline."""
    uri = f"sqlite:///{folder / 'mlflow.db'}"
    connect(uri).create_experiment("peer", (folder / "artifacts").as_uri())

    from ray import tune
    from ray.air.integrations.mlflow import MLflowLoggerCallback
    from ray.tune.search.optuna import OptunaSearch

    with ray_session():
        results = tune.Tuner(
            objective,
            param_space=space,
            tune_config=tune.TuneConfig(
                search_alg=OptunaSearch(points_to_evaluate=settings),
                metric="score",
                mode="max",
                num_samples=trials,
                max_concurrent_trials=workers,
                reuse_actors=reuse_actors,
            ),
            run_config=tune.RunConfig(
                storage_path=str(folder / "tune"),
                callbacks=[MLflowLoggerCallback(uri, experiment_name="peer", save_artifact=True)],
                verbose=0,
            ),
        ).fit()
    return [result.metrics for result in results]
