"""Find what cannot work before any trial runs."""

from dataclasses import asdict

import numpy as np

from eegsweep._errors import InputError, MisfitError
from eegsweep.data import WindowOptions
from eegsweep.evaluation import caveats
from eegsweep.features import LEAST_SECONDS
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting, show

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
    window_options = [problem.resolve(setting).options for setting in settings]
    for options in window_options:
        options.check(corpus)
    windowings = dict.fromkeys(each.model_copy(update=_PLAIN) for each in window_options)
    warnings = [text for each in windowings for text in _check_windows(problem, each)]
    for setting in settings:
        problem.nodes(setting)
    warnings += _replaced_by_budget(problem, settings)
    brief = np.diff(corpus.bounds) < LEAST_SECONDS * corpus.sfreq
    if brief.any() and any(options.ica for options in window_options):
        warnings.append(
            f"ICA needs {LEAST_SECONDS:g} s, so it leaves {brief.sum()} of the recordings "
            "as they are."
        )
    return list(dict.fromkeys([*warnings, *caveats(corpus)]))


def _replaced_by_budget(problem: Problem, settings: list[Setting]) -> list[str]:
    replaced: dict[str, object] = {}
    for setting in settings:
        trainable, _, params = problem.resolve(setting)
        if params.get("budget") == "paper" and (options := trainable.training_options(params)):
            replaced |= {k: v for k, v in asdict(options).items() if params.get(k, v) != v}
    listed = ", ".join(f"{name}={show(value)}" for name, value in replaced.items())
    return [f"budget=paper takes {listed}, whatever the space says of them."] if replaced else []


def require_every_class(problem: Problem, options: WindowOptions) -> None:
    """In the training windows of every fold, nested ones included."""
    corpus, split = problem.corpus, problem.split
    examples = problem.examples(options.model_copy(update=_PLAIN))
    folds = [*split.folds, *(fold for inner in split.outer for fold in inner)]
    for fold in (part for whole in folds for part in split.parts(whole)):
        labels = examples.labels[examples.training_rows(fold)]
        counts = np.bincount(labels, minlength=len(corpus.classes))
        for name, count in zip(corpus.classes, counts, strict=True):
            if not count and name != options.untrained:
                whose = f" for {fold.patient}" if fold.patient else ""
                raise MisfitError(
                    f"Windows of {examples.length / corpus.sfreq:g} s leave a fold with no "
                    f"training example of class {name}{whose}. Choose a shorter window."
                )


def _check_windows(problem: Problem, options: WindowOptions) -> list[str]:
    require_every_class(problem, options)
    corpus, length = problem.corpus, options.length(problem.corpus)
    seconds = length / corpus.sfreq
    short = [entry.name for entry in corpus.entries if entry.n_samples < length]
    if not short:
        return []
    return [
        f"{len(short)} of the recordings, such as {short[0]}, are shorter than a window of "
        f"{seconds:g} s. They are skipped in training, and padded when they are scored."
    ]
