"""Run a paper's experiments, under its own protocol and under the strictest."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._progress import Reporter
from eegsweep._results.brief import brief
from eegsweep._results.papers import ExperimentScore, ReproducedExperiment, Reproduction
from eegsweep._results.sweeps import SweepSummary
from eegsweep.api._run import run
from eegsweep.api._sweeping.departures import departures
from eegsweep.data import Dataset, DataSource, open_dataset
from eegsweep.search import joined, ray_session
from eegsweep.search_spaces import Experiment, Paper, load_paper, load_space, parse_overrides
from eegsweep.store import Home, PathLike


@brief
def reproduce(
    method: str,
    data: DataSource,
    *,
    experiments: Sequence[str] = (),
    sfreq: float | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | Sequence[str] = (),
    address: str | None = None,
    cpus_per_trial: float = 1,
    gpus_per_trial: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    mlflow_experiment: str | None = None,
    quiet: bool = False,
) -> Reproduction:
    """Cross-validate a paper's setting, with no search. Each run is an ordinary sweep.

    Networks train on a laptop's budget unless `overrides` has `params.budget=paper`. Every such
    departure from the paper is listed with the scores.

    Args:
        method: `cnn_lstm`, `mmff`, `pamfc`, `transformer_lstm` or `tsfa`.
        data: The paper's data set, as for `run`. Other annotated recordings can stand in for
            CHB-MIT.
        experiments: The names of those to run. By default, all that the paper ran on this data.
        sfreq: The rate in Hz, for files that do not state it.
        seed: Seeds the models.
        overrides: Values by dotted path, as for `run`. They take the place of the paper's.
        address: The HOST:PORT of a Ray cluster's head. By default, this machine alone.
        cpus_per_trial: The cores that a trial gets.
        gpus_per_trial: By default, one for a network if there are any.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        mlflow_experiment: The experiment for its runs. By default `MLFLOW_EXPERIMENT_NAME`, or else
            `eegsweep`.
        quiet: Print no progress.

    Returns:
        For each experiment, the paper's figure, ours under its protocol and ours under the
        strictest split. On any data but the paper's whole set, its figure is None: the two would
        not be comparable.

    Raises:
        InputError: The method or an experiment is unknown, or none can run on this data.
        SweepError: One of the sweeps failed.

    Examples:
        >>> import eegsweep
        >>> found = eegsweep.reproduce(
        ...     "mmff", "bonn.zip", experiments=["STFT alone"], overrides={"params.epochs": 1}
        ... )
        >>> [(row["paper"], row["strict"]["split"]) for row in found["experiments"]]
        [(0.825, 'record')]
    """
    paper, dataset, reporter = load_paper(method), open_dataset(data, sfreq), Reporter(quiet)
    given = {".".join(change.key): change.value for change in parse_overrides(overrides)}
    load_space(method, given)
    chosen = _choose(paper, dataset, experiments)
    done: dict[str, SweepSummary | str] = {}  # a sweep, or why it could not run

    def score(experiment: Experiment, protocol: dict[str, Any]) -> ExperimentScore:
        changes = {**paper.set, **experiment.set, **protocol, "test": "none", **given}
        if "patients" in changes and "patients" not in given:  # those of the paper's that are here
            present = {each.patient for each in dataset.recordings}
            changes["patients"] = [name for name in changes["patients"] if name in present]
        key = json.dumps([experiment.task, changes], sort_keys=True)
        if key not in done:
            try:
                done[key] = run(
                    method,
                    data,
                    task=experiment.task,
                    sfreq=sfreq,
                    name=Home.find(home).new_name(f"{method}-paper"),
                    trials=1,
                    seed=seed,
                    overrides={"augment.share": 0} | changes,  # no paper drops channels
                    cpus_per_trial=cpus_per_trial,
                    gpus_per_trial=gpus_per_trial,
                    home=home,
                    tracking_uri=tracking_uri,
                    mlflow_experiment=mlflow_experiment,
                    quiet=quiet,
                )
            except InputError as error:  # one experiment's needs must not cost the others
                reporter.warn(f"{experiment.name}: {error}")
                done[key] = str(error)
        return _outcome(done[key], experiment.metric)

    with joined(address), ray_session():
        rows: list[ReproducedExperiment] = [
            {
                "experiment": each.name,
                "metric": each.metric,
                "paper": each.paper if _is_whole(dataset, paper, each) else None,
                "protocol": score(each, each.protocol),
                "strict": score(each, {}),
                "note": each.note,
                "departures": departures(method, paper, each, given),
            }
            for each in chosen
        ]
    if all(isinstance(each, str) for each in done.values()):
        cause = next(iter(done.values()))
        raise InputError(f"None of the paper's experiments can run on this data. {cause}")
    return {"method": method, "paper": paper.paper, "experiments": rows}


def _choose(paper: Paper, dataset: Dataset, names: Sequence[str]) -> list[Experiment]:
    layouts = [each.data for each in paper.experiments]
    # Other annotated recordings get the experiments of the paper's first such set.
    stand_ins = [layout for layout in layouts if layout != "bonn" and not dataset.classes]
    layout = dataset.layout if dataset.layout in layouts else next(iter(stand_ins), None)
    fitting = [each for each in paper.experiments if each.data == layout]
    if not fitting:
        raise InputError(
            f"{paper.paper} used {' and '.join(dict.fromkeys(layouts))}, and this data is "
            f"{dataset.layout}. Fetch it with `eegsweep download`, or use `eegsweep run`."
        )
    known = [each.name for each in fitting]
    for name in names:
        if name not in known:
            raise InputError(f"There is no experiment '{name}'. {suggest(name, known)}")
    return [each for each in fitting if each.name in names or not names]


def _is_whole(dataset: Dataset, paper: Paper, experiment: Experiment) -> bool:
    if dataset.layout != experiment.data:
        return False
    hours: dict[str | None, float] = {}
    for each in dataset.recordings:
        hours[each.patient] = hours.get(each.patient, 0) + each.seconds / 3600
    return paper.is_whole(experiment, hours)


def _outcome(summary: SweepSummary | str, metric: str) -> ExperimentScore:
    if isinstance(summary, str):
        return {"score": None, "error": summary}
    split, best = summary["split"], summary["best"]
    return {
        "score": best["validation"][metric] if best else None,
        "split": split["by"] + (", per patient" if split["per_patient"] else ""),
        "sweep": summary["name"],
    }
