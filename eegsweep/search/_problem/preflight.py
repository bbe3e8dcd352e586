"""Find what cannot work before any trial runs."""

import numpy as np

from eegsweep._errors import InputError, MisfitError
from eegsweep.data._prepare.window_options import Preparation
from eegsweep.features._cleaning.ica import LEAST_SECONDS
from eegsweep.search._problem.problem import Problem

# Filters and noise change no count of windows.
_PLAIN = dict.fromkeys(("highpass", "lowpass", "notch", "balance")) | {"noise": 0.0, "ica": False}


def check(problem: Problem) -> list[str]:
    """Refuse a value that cannot work in any setting. Returns warnings."""
    corpus, lanes = problem.corpus, problem.space.lanes().values()
    if problem.scorer.metric_needs_events and not problem.scorer.has_events:
        raise InputError(
            f"The metric {problem.space.metric} needs the detection task on annotated "
            "recordings, neither split nor scored by window. Choose another metric."
        )
    settings = [setting for lane in lanes for setting in lane.covering_settings()]
    preparations = [problem.resolve(setting).preparation for setting in settings]
    for preparation in preparations:
        preparation.check(corpus)
    windowings = dict.fromkeys(each.model_copy(update=_PLAIN) for each in preparations)
    warnings = [text for each in windowings for text in _check_windows(problem, each)]
    for setting in settings:
        problem.nodes(setting)
    brief = np.diff(corpus.bounds) < LEAST_SECONDS * corpus.sfreq
    if brief.any() and any(preparation.ica for preparation in preparations):
        warnings.append(
            f"ICA needs {LEAST_SECONDS:g} s, so it leaves {brief.sum()} of the recordings "
            "as they are."
        )
    return list(dict.fromkeys(warnings))


def require_every_class(problem: Problem, preparation: Preparation) -> None:
    """In the training windows of every fold, nested ones included."""
    corpus, split = problem.corpus, problem.split
    examples = problem.examples(preparation.model_copy(update=_PLAIN))
    folds = [*split.folds, *(fold for inner in split.outer for fold in inner)]
    for fold in (part for whole in folds for part in split.parts(whole)):
        labels = examples.labels[examples.training_rows(fold)]
        counts = np.bincount(labels, minlength=len(corpus.classes))
        for name, count in zip(corpus.classes, counts, strict=True):
            if not count and name != preparation.untrained:
                whose = f" for {fold.patient}" if fold.patient else ""
                raise MisfitError(
                    f"Windows of {examples.length / corpus.sfreq:g} s leave a fold with no "
                    f"training example of class {name}{whose}. Choose a shorter window."
                )


def _check_windows(problem: Problem, preparation: Preparation) -> list[str]:
    require_every_class(problem, preparation)
    corpus, length = problem.corpus, preparation.length(problem.corpus)
    seconds = length / corpus.sfreq
    short = [entry.name for entry in corpus.entries if entry.n_samples < length]
    if not short:
        return []
    return [
        f"{len(short)} of the recordings, such as {short[0]}, are shorter than a window of "
        f"{seconds:g} s. They are skipped in training, and padded when they are scored."
    ]
