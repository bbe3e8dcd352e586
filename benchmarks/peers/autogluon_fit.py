"""AutoGluon on a folder's `given.npz`, in its own environment: autogluon_fit.py FOLDER SECONDS."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from autogluon.tabular import TabularPredictor

folder, seconds = Path(sys.argv[1]), float(sys.argv[2])
given = np.load(folder / "given.npz")
train, test = (pd.DataFrame(given[name]).add_prefix("x") for name in ("train", "test"))
predictor = TabularPredictor(
    "label",
    eval_metric="balanced_accuracy",
    groups="fold",
    sample_weight="balance_weight",
    path=str(folder / "models"),
    verbosity=1,
).fit(
    train.assign(label=given["labels"], fold=given["folds"]),
    time_limit=seconds,
    num_cpus=len(os.sched_getaffinity(0)),
    calibrate_decision_threshold=False,  # the probabilities are scored, and not its classes
    ag_args_ensemble={"fold_fitting_strategy": "sequential_local"},
)
np.save(folder / "probabilities.npy", predictor.predict_proba(test).to_numpy())
