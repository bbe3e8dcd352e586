"""From a trial on a cheap rung, what it would cost on the higher ones."""

from collections.abc import Sequence
from typing import Any

from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.fold_fit import FoldFit

_SECONDS_TO_SCORE_AN_HOUR = 0.1


def outlook(data: FoldData, setting: dict[str, Any], fits: Sequence[FoldFit]) -> dict[str, Any]:
    """As if none of it were cached. `fits` are those of all its folds."""
    problem, examples = data.problem, data.windows(setting).examples
    split, balance = problem.split, problem.resolve(setting).options.balance
    if (own := problem.rung) is None:
        raise ValueError("The full rung has none above it.")
    scored = sum(len(examples.scored_rows(fold)) for fold in split.folds)
    tested = len(examples.scored_rows(split.final))
    trained = len(examples.training_rows(split.final))
    shared, shared_bytes = fits[-1].pace(shared=True)
    of_fold, fold_bytes = fits[-1].pace(shared=False)
    # The least, since the first fit may import and compile.
    fitting = min(fit.fit_seconds for fit in fits) * len(fits)
    fitting /= own.epochs if "epochs" in setting else 1
    hours = problem.corpus.bounds[-1] / problem.corpus.sfreq / 3600
    seconds = []
    for size in [*(each.size for each in problem.rungs), 1.0]:
        more = size / own.size
        # The lowest rung has about three windows for each of a seizure.
        more_trained = min(more, max(1, (1 + balance) / 3)) if balance else more
        rows = (scored + tested) * more + (len(examples.windows) - scored - tested) * more_trained
        fold_rows = scored * more + trained * more_trained * len(split.folds) * bool(fold_bytes)
        scoring = _SECONDS_TO_SCORE_AN_HOUR * hours * size
        seconds.append(shared * rows + of_fold * fold_rows + fitting * more_trained + scoring)
    testing = (shared + of_fold) * tested * more * (2 if problem.corpus.may_lack else 1)
    return {
        "seconds": seconds,
        "shared_seconds": shared * (scored + tested) * more,
        "refit_seconds": testing + 1.5 * fitting * more_trained / len(split.folds),
        "cache_bytes": round(shared_bytes * rows + fold_bytes * fold_rows),
    }
