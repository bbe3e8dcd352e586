"""What every trial of a sweep shares."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._corpus import Corpus
from eegsweep.data._preparation import Preparation
from eegsweep.evaluation._examples import Examples
from eegsweep.evaluation._scoring import Scorer
from eegsweep.evaluation._split import Split
from eegsweep.evaluation._splitting import Plan, make_split
from eegsweep.features._ica import LEAST_SECONDS
from eegsweep.search_spaces._space import Space
from eegsweep.trainables._step import SignalSpec
from eegsweep.trainables._trainable import Trainable, validated
from eegsweep.trainables._user import UserFunction


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    trainable: Trainable
    corpus: Corpus
    split: Split
    seed: int

    @classmethod
    def pose(cls, space: Space, trainable: Trainable, corpus: Corpus, seed: int) -> "Problem":
        wanted = space.split
        plan = Plan(
            by=wanted.by,
            n_folds=wanted.folds if isinstance(wanted.folds, int) else None,
            test_fraction=0 if space.test == "none" else wanted.test_fraction,
            seed=wanted.seed,
            per_patient=wanted.per_patient,
            block=max(divide(setting)[0].length(corpus) for setting in space.covering_settings()),
        )
        return cls(space, trainable, corpus, make_split(corpus, plan), seed)

    @cached_property
    def scorer(self) -> Scorer:
        corpus, space = self.corpus, self.space
        is_continuous = space.score_by == "segment" and not self.split.is_leaky
        has_events = corpus.annotated and corpus.task == "detection" and is_continuous
        return Scorer(corpus, self.split, space.metric, has_events, space.max_false_alarms)

    def examples(self, preparation: Preparation) -> Examples:
        hours = self.space.labels.training_hours
        return Examples(self.corpus, self.split, preparation, self.space.score_by, hours)

    def spec(self, preparation: Preparation) -> SignalSpec:
        return signal_spec(self.corpus, preparation)

    def describe(self) -> str:
        corpus, split = self.corpus, self.split
        return (
            f"{Path(self.trainable.name).name} on {len(corpus.entries)} recordings "
            f"({corpus.task}), split by {split.by} into {len(split.folds)} folds"
            f"{' and a test' if split.final.scored else ''}."
        )

    def check(self) -> list[str]:
        """Refuse a value that cannot work in any setting. Returns warnings."""
        if self.scorer.metric_needs_events and not self.scorer.has_events:
            raise InputError(
                f"The metric {self.space.metric} needs the detection task on annotated "
                "recordings, neither split nor scored by window. Choose another metric."
            )
        settings = [divide(setting) for setting in self.space.covering_settings()]
        for preparation, _ in settings:
            preparation.check(self.corpus)
        # Filters and noise change no count of windows.
        plain = dict.fromkeys(("highpass", "lowpass", "notch", "balance")) | {
            "noise": 0.0,
            "ica": False,
        }
        windowings = dict.fromkeys(each.model_copy(update=plain) for each, _ in settings)
        warnings = [text for each in windowings for text in self._check_windows(each)]
        for preparation, params in settings:
            self.trainable.nodes(params, self.spec(preparation))
        brief = np.diff(self.corpus.bounds) < LEAST_SECONDS * self.corpus.sfreq
        if brief.any() and any(preparation.ica for preparation, _ in settings):
            warnings.append(
                f"ICA needs {LEAST_SECONDS:g} s, so it leaves {brief.sum()} of the recordings "
                "as they are."
            )
        return list(dict.fromkeys(warnings))

    def _check_windows(self, preparation: Preparation) -> list[str]:
        examples, classes = self.examples(preparation), self.corpus.classes
        seconds = examples.length / self.corpus.sfreq
        for fold in (part for whole in self.split.folds for part in self.split.parts(whole)):
            labels = examples.labels[examples.training_rows(fold)]
            counts = np.bincount(labels, minlength=len(classes))
            for name, count in zip(classes, counts, strict=True):
                if not count and name != preparation.untrained:
                    raise InputError(
                        f"Windows of {seconds:g} s leave a fold with no training example of "
                        f"class {name}{f' for {fold.patient}' if fold.patient else ''}. "
                        "Choose a shorter window."
                    )
        short = [entry.name for entry in self.corpus.entries if entry.n_samples < examples.length]
        if not short:
            return []
        return [
            f"{len(short)} of the recordings, such as {short[0]}, are shorter than a window of "
            f"{seconds:g} s. They are skipped in training, and padded when they are scored."
        ]

    def to_dict(self) -> dict[str, Any]:
        """All but the space and the seed, which the sweep's definition holds."""
        function = self.trainable.function
        return {
            "corpus": self.corpus.to_dict(),
            "split": self.split.to_dict(),
            "function": asdict(function) if function else None,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any], space: Space, seed: int) -> "Problem":
        function = UserFunction(**stored["function"]) if stored["function"] else None
        corpus, split = Corpus.from_dict(stored["corpus"]), Split.from_dict(stored["split"])
        return cls(space, Trainable(space.trainable, function), corpus, split, seed)


def signal_spec(corpus: Corpus, preparation: Preparation) -> SignalSpec:
    return SignalSpec(corpus.sfreq, tuple(corpus.channels), preparation.length(corpus))


def divide(setting: dict[str, Any]) -> tuple[Preparation, dict[str, Any]]:
    """How a setting prepares windows, and the parameters that are left for the trainable."""
    common = {name: setting[name] for name in Preparation.model_fields if name in setting}
    own = {name: value for name, value in setting.items() if name not in common}
    return validated(Preparation, common, "A space"), own
