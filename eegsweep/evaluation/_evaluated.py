"""All that an evaluation found, for its report and its run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep._results.evaluations import Evaluation
from eegsweep.data import AlarmCurve, Corpus, EventRule, Recording
from eegsweep.evaluation._predictions import Predictions


@dataclass(frozen=True, eq=False)
class Evaluated:
    """An evaluation's result, with the recordings and the predictions behind it."""

    result: Evaluation
    corpus: Corpus
    predictions: Predictions
    recordings: Sequence[Recording]  # of the corpus's entries, as the model got them
    rule: EventRule | None
    validated_curve: AlarmCurve | None
    is_passed_over: np.ndarray | None = None  # for each prediction: its signal cannot be EEG
