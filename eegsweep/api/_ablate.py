"""Vary some parameters of a sweep's winner, and hold the rest."""

import re
import time
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.ablations import Ablation
from eegsweep._results.brief import brief
from eegsweep._wording import counted
from eegsweep.api._report import folder_for_figures
from eegsweep.api._sweeping.arguments import check_seeds, grid_size
from eegsweep.api._sweeping.drive import drive
from eegsweep.api._sweeping.parameters import parameter_warnings
from eegsweep.api._sweeping.staging import restage
from eegsweep.api._sweeping.versions import versions
from eegsweep.data import WindowOptions
from eegsweep.evaluation import seed_noise
from eegsweep.report import Results, ablation_of
from eegsweep.search import Problem, Request, check, joined, size_limit
from eegsweep.search_spaces import Space, grid_around, parse_values
from eegsweep.store import RUNNING, Home, PathLike, Status, Sweep, TrialRecord, ranked

_Varied = Mapping[str, Sequence[Any] | None]


@brief
def ablate(
    sweep: str,
    vary: str | Sequence[str] | Mapping[str, Sequence[Any] | None],
    *,
    seeds: int | None = None,
    name: str | None = None,
    figures: PathLike | None = None,
    address: str | None = None,
    cpus_per_trial: float | None = None,
    gpus_per_trial: float | None = None,
    max_workers: int | None = None,
    home: PathLike | None = None,
    quiet: bool = False,
) -> Ablation:
    """Run a grid over some parameters on a sweep's folds, with the others as in its winner.

    The grid is a sweep of its own, which can be resumed, and it never reads the test.

    Args:
        sweep: A finished sweep, or one of a sweep's trials as `"SWEEP:3"`.
        vary: The parameters: `["heads", "svm_c=1,10"]` or `{"heads": None, "svm_c": [1, 10]}`. One
            with no values takes those of the space. The winner's own value is always added.
        seeds: How many seeds score each cell. By default, as in the sweep.
        name: The new sweep's. By default, the sweep's name, the parameters and a number.
        figures: A folder for its figures, as SVG and PDF. Its report has them in any case.
        address: A cluster's HOST:PORT, or `"local"`. By default, where the sweep ran.
        cpus_per_trial: The cores that a trial gets. By default, as in the sweep.
        gpus_per_trial: The GPUs that a trial gets. By default, as in the sweep.
        max_workers: The most trials at once to ask an autoscaler for. By default, as in the sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        quiet: Print no progress.

    Returns:
        Each cell's mean, its deviation, and its paired difference from the winner's cell.

    Raises:
        InputError: The sweep has no winner or no such parameter, a continuous parameter has no
            values, or a value cannot work.
        SweepError: The trials failed, or the home cannot be written.

    Examples:
        >>> import eegsweep
        >>> found = eegsweep.ablate("first", "window=1,2", name="windows", quiet=True)
        >>> [row["p"] for row in found["rows"] if row["winner"]]
        [None]
    """
    began, reporter, place = time.monotonic(), Reporter(quiet), Home.find(home)
    varied, (parent, record) = _parse(vary), _trial_of(sweep, place)
    count = None if seeds is None else check_seeds(seeds)
    place.require_writable()
    if name is not None:
        place.require_free(name)
    if figures is not None:
        with folder_for_figures(figures):  # to fail before the work, and not after it
            pass
    before = parent.status()
    status = Status(
        RUNNING,
        None,
        None,
        before.cpus_per_trial if cpus_per_trial is None else cpus_per_trial,
        before.gpus_per_trial if gpus_per_trial is None else gpus_per_trial,
        address=address or before.address,
        max_workers=before.max_workers if max_workers is None else max_workers,
    )
    space = Space.from_dict(parent.definition.space)
    searched = Problem.from_dict(parent.problem(), space, parent.definition.seed)
    problem = _grid(searched, record, varied, count)
    grid_size(problem.space, is_limited=False)
    notices = [*parameter_warnings(problem.space, problem.trainables), *check(problem)]
    if (winner := parent.winner()) and winner.is_ensemble and sweep == parent.name:
        notices.append(
            f"Its winner is an ensemble, so this varies trial {record.number}, the best."
        )
    own_notices = [each for each in notices if each not in parent.definition.notices]
    status.trials = problem.space.size()
    with joined(status.address):
        restage(parent, place, reporter)
        request = Request(status.cpus_per_trial, status.gpus_per_trial)
        notices += request.check(problem.trainables.values())
        size_limit()
        of_data = [each for each in parent.definition.notices if not re.search(r"\btest", each)]
        definition = replace(
            parent.definition,
            id=uuid.uuid4().hex,
            created=time.time(),
            space=problem.space.to_dict(),
            split=problem.split.describe(),
            notices=list(dict.fromkeys([*of_data, *notices])),
            versions=versions(),
            space_source=None,
            overrides={},
            started_from=None,
            test_is_seen=False,
            ablation=_origin(parent, searched, record)
            | {"varied": [*varied], "notices": own_notices},
        )
        stored = problem.to_dict() | {"chosen_on": parent.problem().get("chosen_on", [])}
        stem = "-".join([parent.name, *varied])
        with place.create(name, stem, definition, stored, status) as own:
            reporter.say(
                f"Sweep {own.name}: {problem.space.size()} cells around trial {record.number} of "
                f"{parent.name}, with {counted(problem.space.seeds or 1, 'seed')} each."
            )
            for notice in notices:
                reporter.warn(notice)
            drive(place, own, problem, status, reporter, began)
    results = Results(place, own)
    if figures is not None:
        from eegsweep.report import ablation_section, save_figures

        with folder_for_figures(figures) as folder:
            save_figures([ablation_section(results)], folder, f"{own.name}-")
        reporter.say(f"Its figures are in {folder}.")
    return ablation_of(results)


def _parse(vary: str | Sequence[str] | _Varied) -> _Varied:
    if isinstance(vary, Mapping):
        pairs = [(name, _listed(values)) for name, values in vary.items()]
    else:
        texts = [vary] if isinstance(vary, str) else vary
        pairs = [parse_values(str(text), "--vary") for text in texts]
    if not pairs:
        raise InputError("There is nothing to vary. Name a parameter, like --vary heads.")
    if len(dict(pairs)) < len(pairs):
        raise InputError("A parameter is varied twice. List its values once, like --vary l1=1,2.")
    return dict(pairs)


def _listed(values: Any) -> list[Any] | None:
    if values is None:
        return None
    return [values] if isinstance(values, str | int | float) else list(values)


def _trial_of(reference: str, home: Home) -> tuple[Sweep, TrialRecord]:
    sweep, record = home.open_trial(reference)
    if record is None:
        number = sweep.final_winner().trial
        record = next(each for each in sweep.trials() if each.number == number)
    return sweep, record


def _grid(searched: Problem, record: TrialRecord, varied: _Varied, seeds: int | None) -> Problem:
    """On the same folds, with the trial's own cell first, and no test."""
    trainable = searched.trainable_of(record.params)
    defaults = trainable.defaults() | WindowOptions(highpass=searched.corpus.highpass).model_dump()
    space, cell = grid_around(searched.space, record.params, varied, defaults)
    return Problem(
        space.model_copy(update={"seeds": seeds or searched.space.seeds or 1}),
        {space.trainable: trainable},
        searched.corpus,
        replace(searched.without_test().split, outer=[]),
        searched.seed,
        starts=[cell],
    )


def _origin(parent: Sweep, searched: Problem, record: TrialRecord) -> dict[str, Any]:
    """What an ablation needs of its sweep, which may be deleted."""
    records, family = parent.trials(), searched.space.family_of(record.params)
    alike = [each for each in ranked(records) if searched.space.family_of(each.params) == family]
    return {
        "of": parent.name,
        "trial": record.number,
        "rivals": len(records) - 1,
        "seed_noise": seed_noise(each for each in alike if each.jackknives),
    }
