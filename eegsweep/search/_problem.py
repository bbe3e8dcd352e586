"""What every trial of a sweep shares."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._corpus import Corpus
from eegsweep.evaluation._examples import Examples, Windowing
from eegsweep.evaluation._split import Split
from eegsweep.evaluation._splitting import make_split
from eegsweep.search_spaces._space import Space
from eegsweep.trainables._step import SignalSpec
from eegsweep.trainables._trainable import Trainable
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
        split = make_split(
            corpus,
            space.split.by,
            n_folds=space.split.folds,
            test_fraction=0 if space.test == "none" else space.split.test_fraction,
            seed=space.split.seed,
        )
        return cls(space, trainable, corpus, split, seed)

    def examples(self, windowing: Windowing) -> Examples:
        return Examples(self.corpus, self.split, windowing, self.space.score_by)

    def spec(self, windowing: Windowing) -> SignalSpec:
        corpus = self.corpus
        return SignalSpec(corpus.sfreq, tuple(corpus.channels), windowing.length(corpus))

    def describe(self) -> str:
        corpus, split = self.corpus, self.split
        return (
            f"{Path(self.trainable.name).name} on {len(corpus.entries)} recordings "
            f"({corpus.task}), split by {split.by} into {len(split.folds)} folds"
            f"{' and a test' if split.final.scored else ''}."
        )

    def check(self) -> list[str]:
        """Refuse a value that cannot work in any setting. Returns warnings."""
        settings = self.space.covering_settings()
        windowings = dict.fromkeys(divide(setting)[0] for setting in settings)
        warnings = [text for windowing in windowings for text in self._check_windows(windowing)]
        for setting in settings:
            windowing, params = divide(setting)
            self.trainable.nodes(params, self.spec(windowing))
        return list(dict.fromkeys(warnings))

    def _check_windows(self, windowing: Windowing) -> list[str]:
        examples = self.examples(windowing)
        seconds = examples.length / self.corpus.sfreq
        for fold in self.split.folds:
            labels = examples.labels[examples.training_rows(fold)]
            counts = np.bincount(labels, minlength=len(self.corpus.classes))
            if not counts.all():
                raise InputError(
                    f"Windows of {seconds:g} s leave a fold with no training example of class "
                    f"{self.corpus.classes[counts.argmin()]}. Choose a shorter window."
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


def divide(setting: dict[str, Any]) -> tuple[Windowing, dict[str, Any]]:
    """A setting's windows, and the parameters that are left for the trainable."""
    names = {field.name for field in fields(Windowing)}
    windowing = Windowing(**{name: setting[name] for name in names if name in setting})
    return windowing, {name: value for name, value in setting.items() if name not in names}
