"""The whole path on simulated EEG: sweep, promote, predict."""

import numpy as np

from eegsweep._results.brief import brief
from eegsweep._results.models import DemoSummary
from eegsweep.api._predict import predict
from eegsweep.api._promote import promote
from eegsweep.api._run import run
from eegsweep.data import SIMULATED, open_dataset
from eegsweep.store import Home, PathLike

_TRIALS = 24


@brief
def demo(
    *,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    mlflow_experiment: str | None = None,
    quiet: bool = False,
) -> DemoSummary:
    """Sweep `baseline` on simulated EEG, promote the winner, and predict two test segments.

    The winner becomes `models:/demo@champion`, and the segments are written into the home as CSV.

    Args:
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        mlflow_experiment: The experiment for its runs. By default `MLFLOW_EXPERIMENT_NAME`, or else
            `eegsweep`.
        quiet: Print no progress.

    Returns:
        What `run`, `promote` and `predict` returned.

    Raises:
        InputError: The home or MLflow cannot be used.
        SweepError: The sweep failed.

    Examples:
        >>> import eegsweep
        >>> done = eegsweep.demo(quiet=True)
        >>> done["promoted"]["uri"], len(done["predictions"])
        ('models:/demo@champion', 2)
    """
    place = Home.find(home)
    sweep = run(
        "baseline",
        SIMULATED,
        name=place.new_name("demo"),
        trials=_TRIALS,
        overrides={"params.window": [2, 4, 8], "first.window": 8},
        home=home,
        tracking_uri=tracking_uri,
        mlflow_experiment=mlflow_experiment,
        quiet=quiet,
    )
    promoted = promote(sweep["name"], model="demo", force=True, home=home)
    patient = sweep["split"]["test"][0]
    unseen = [each for each in open_dataset(SIMULATED).recordings if each.patient == patient]
    files = []
    for label, recording in {each.label: each for each in unseen}.items():
        files.append(place.folder / f"simulated-{label}.csv")
        samples = recording.signal.read(0, recording.n_samples).T
        np.savetxt(
            files[-1], samples, "%.3f", ",", header=",".join(recording.channels), comments=""
        )
    predictions = predict(promoted["uri"], files, home=home, tracking_uri=tracking_uri, quiet=quiet)
    return {"sweep": sweep, "promoted": promoted, "predictions": predictions}
