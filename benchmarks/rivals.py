"""What a user might pick in place of `auto`: python -m benchmarks.rivals [hydra] [autogluon].

Both are tested on the outer folds of a nested sweep. AutoGluon needs an environment of its own,
with torch and `autogluon.tabular[lightgbm,xgboost,catboost]`. AUTOGLUON_PYTHON names its Python.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.posing import pose
from eegsweep.evaluation import Predictions
from eegsweep.search import Problem, StepCache
from eegsweep.search._trial.fold_data import FoldData, PreparedWindows
from eegsweep.store import Home
from eegsweep.trainables import SIGNAL, chunks

SECONDS = 1800
WINDOWS = {"bonn.zip": None, "chbmit-clips": 4}  # whole records, and the usual window
Predictor = Callable[[int, np.ndarray, np.ndarray], np.ndarray]  # of an outer fold and its rows


def hydra(problem: Problem, setting: dict, prepared: PreparedWindows) -> Predictor:
    """aeon's MultiRocketHydra with no tuning, but for weighing the classes equally."""
    from aeon.classification.convolution_based import MultiRocketHydraClassifier

    def predict(outer: int, trained: np.ndarray, scored: np.ndarray) -> np.ndarray:
        model = MultiRocketHydraClassifier(class_weight="balanced", random_state=0)
        model.fit(prepared.filtered[trained], prepared.examples.labels[trained])
        return model.predict_proba(prepared.filtered[scored])

    return predict


def autogluon(problem: Problem, setting: dict, prepared: PreparedWindows) -> Predictor:
    """On every group of `features`, validated on the same inner folds."""
    examples, (*nodes, classifier) = prepared.examples, problem.nodes(setting)
    blocks = []
    for chunk in chunks(prepared.filtered):
        results = {SIGNAL: prepared.filtered[chunk]}
        for node in nodes:
            results[node.name] = node.step.transform(*(results[name] for name in node.inputs))
        used = [results[name] for name in classifier.inputs]
        blocks.append(np.concatenate([each.reshape(len(each), -1) for each in used], axis=1))
    features = np.concatenate(blocks)

    def predict(outer: int, trained: np.ndarray, scored: np.ndarray) -> np.ndarray:
        split, folds = problem.of_search(outer).split, np.zeros(len(trained), int)
        for number, fold in enumerate(split.folds):
            folds[split.within(examples.windows[trained], fold.scored)] = number
        with tempfile.TemporaryDirectory() as scratch:
            given = {"train": features[trained], "test": features[scored], "folds": folds}
            np.savez(f"{scratch}/given.npz", labels=examples.labels[trained], **given)
            script = Path(__file__).parent / "peers/autogluon_fit.py"
            seconds = str(SECONDS / len(problem.split.outer))
            subprocess.run([os.environ["AUTOGLUON_PYTHON"], script, scratch, seconds], check=True)
            return np.load(f"{scratch}/probabilities.npy")

    return predict


def row(rival: Callable[..., Predictor], name: str) -> str:
    home, began = Home.find(None), time.perf_counter()
    window = WINDOWS[name] if rival is hydra else 4
    problem = pose("features", [name], home, {"test": "nested", "params.window": window})
    setting = problem.space.first_setting()
    data = FoldData(problem, home.signals, StepCache(home.cache, 10**10), "cpu")
    prepared, parts = data.windows(setting), []
    predict, examples = rival(problem, setting, prepared), prepared.examples
    for outer in range(len(problem.split.outer)):
        fold = problem.of_search(outer).split.final
        found = predict(outer, examples.training_rows(fold), examples.scored_rows(fold))
        parts.append(examples.predictions(fold, found))
    score = problem.scorer.scores(Predictions.join(parts))["balanced_accuracy"]
    minutes = (time.perf_counter() - began) / 60
    return f"| {rival.__name__} | {name} | {100 * score:.1f} | {minutes:.0f} min |"


if __name__ == "__main__":
    for part in (hydra, autogluon):
        if part is autogluon and "AUTOGLUON_PYTHON" not in os.environ:
            print("AutoGluon is left out, since AUTOGLUON_PYTHON is not set.")
        elif part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for data_set in WINDOWS:
                print(row(part, data_set), flush=True)
