"""From a trial, what it would cost on the higher rungs, and to refit."""

from collections.abc import Sequence
from typing import Any

from eegsweep.search._problem.rungs import Rung
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.fold_fit import Timings

_SECONDS_TO_SCORE_AN_HOUR = 0.1
_REFIT_IN_FOLDS = 1.5


def outlook(data: FoldData, setting: dict[str, Any], fits: Sequence[Timings]) -> dict[str, Any]:
    """As if only its own rung were cached. `fits` are those of all its folds."""
    problem, examples = data.problem, data.windows(setting).examples
    split, balance = problem.split, problem.resolve(setting).options.balance
    own = problem.rung or Rung(1, 1, 1)
    scored = sum(len(examples.scored_rows(fold)) for fold in split.folds)
    tested = len(examples.scored_rows(split.final))
    trained = len(examples.training_rows(split.final))
    shared, shared_bytes = fits[-1].shared_pace
    of_fold, fold_bytes = fits[-1].own_pace
    # The least, since the first fit may import and compile.
    fitting = min(fit.fit_seconds for fit in fits) * len(fits)
    fitting /= own.epochs if fits[-1].has_network or "epochs" in setting else 1
    hours = problem.corpus.bounds[-1] / problem.corpus.sfreq / 3600
    seconds = []
    for size in [*(each.size for each in problem.rungs), 1.0]:
        more = size / own.size
        # The lowest rung has about three windows for each of a seizure.
        more_trained = min(more, max(1, (1 + balance) / 3)) if balance else more
        rows = (scored + tested) * more + (len(examples.windows) - scored - tested) * more_trained
        fold_rows = scored * more + trained * more_trained * len(split.folds) * bool(fold_bytes)
        scoring = _SECONDS_TO_SCORE_AN_HOUR * hours * size
        new_rows = 0 if own.has_all_data else shared * rows + of_fold * fold_rows
        seconds.append(new_rows + fitting * more_trained + scoring)
    one_fold = (fitting + of_fold * trained * len(split.folds) * bool(fold_bytes)) / len(
        split.folds
    )
    testing = (shared + of_fold) * tested * more * (2 if problem.corpus.may_lack else 1)
    return {
        "seconds": seconds,
        "shared_seconds": 0 if own.has_all_data else shared * (scored + tested) * more,
        "refit_seconds": testing + _REFIT_IN_FOLDS * one_fold * more_trained,
        "cache_bytes": round(shared_bytes * rows + fold_bytes * fold_rows),
    }
