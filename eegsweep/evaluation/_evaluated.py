"""All that an evaluation found, for its report and its run."""

from collections.abc import Sequence
from dataclasses import dataclass

from eegsweep._results.evaluations import Evaluation
from eegsweep.data import AlarmCurve, Corpus, EventRule, Recording
from eegsweep.evaluation._predictions import Predictions


@dataclass(frozen=True, eq=False)
class Evaluated:
    result: Evaluation
    corpus: Corpus
    predictions: Predictions
    recordings: Sequence[Recording]  # of the corpus's entries, as the model got them
    rule: EventRule | None
    validated_curve: AlarmCurve | None
