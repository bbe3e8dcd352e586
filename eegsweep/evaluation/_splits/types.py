"""Which spans of signal train, validate and test."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep._errors import InputError
from eegsweep.data import Corpus


class SplitError(InputError):
    """The data does not allow a split. `cause` is a clause, which a notice can quote."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


@dataclass(frozen=True)
class Fold:
    """The groups that one model is trained on, and those that it is scored on."""

    train: list[int]  # numbers of groups
    scored: list[int]
    patient: str | None = None  # whose own model it fits


@dataclass(frozen=True, eq=False)
class Split:
    """A corpus's groups, dealt out to the cross-validation folds and the test."""

    by: str
    groups: list[str]
    spans: list[list[int]]  # start, stop and group; in order, and covering the corpus
    folds: list[Fold]
    final: Fold  # the winner's refit, and the test
    notices: list[str]
    owners: list[str] | None = None  # each group's patient, if every patient has their own model
    # If nested: for each of `folds`, the folds within its training side, and then itself.
    outer: list[list[Fold]] = field(default_factory=list)
    sources: list[str] | None = None  # if split by source: that of each of `folds`

    @property
    def is_leaky(self) -> bool:
        return self.by == "window"

    def parts(self, fold: Fold) -> list[Fold]:
        """The fits that make up a fold: one, or one for each patient."""
        if (owners := self.owners) is None:
            return [fold]
        patients = sorted({owners[group] for group in fold.train})
        return [
            Fold(
                [group for group in fold.train if owners[group] == name],
                [group for group in fold.scored if owners[group] == name],
                name,
            )
            for name in patients
        ]

    @cached_property
    def fits(self) -> list[Fold]:
        """The distinct models that a setting needs for all the folds, `folds` first.

        Inner folds that train on the same groups are one fit, which scores the groups of them all.
        """
        scored: dict[tuple[int, ...], set[int]] = {}
        for fold in (fold for inner in self.outer for fold in inner[:-1]):
            scored.setdefault(tuple(fold.train), set()).update(fold.scored)
        return [*self.folds, *(Fold([*train], sorted(own)) for train, own in scored.items())]

    def fits_of(self, outer: int | None) -> list[int]:
        """For each fold of a search, its place in `fits`. None is the sweep's own search."""
        if outer is None:
            return list(range(len(self.folds)))
        return [self._inner_places[tuple(fold.train)] for fold in self.outer[outer][:-1]]

    @cached_property
    def _inner_places(self) -> dict[tuple[int, ...], int]:
        places = enumerate(self.fits[len(self.folds) :], start=len(self.folds))
        return {tuple(fold.train): place for place, fold in places}

    @cached_property
    def ranges(self) -> np.ndarray:
        return np.array(self.spans, dtype=np.int64)[:, :2]

    @cached_property
    def span_groups(self) -> np.ndarray:
        return np.array([span[2] for span in self.spans], dtype=np.int64)

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.spans, [[f.train, f.scored] for f in [*self.folds, self.final]])

    def trained_on(self, corpus: Corpus) -> list[int]:
        """The recordings that the winner is fitted on, in whole or in part."""
        spans = self.ranges[np.isin(self.span_groups, self.final.train)]
        return np.unique(corpus.recording_at(spans[:, 0])).tolist()

    def group_at(self, positions: np.ndarray) -> np.ndarray:
        return self.span_groups[self._span_at(positions)]

    def within(self, ranges: np.ndarray, groups: list[int]) -> np.ndarray:
        """Whether every sample of each (start, stop) range belongs to those groups."""
        is_outside = np.ones(len(self.groups), bool)
        is_outside[groups] = False
        outside_so_far = np.concatenate([[0], is_outside[self.span_groups].cumsum()])
        first, last = self._span_at(ranges[:, 0]), self._span_at(ranges[:, 1] - 1)
        return outside_so_far[last + 1] == outside_so_far[first]

    def _span_at(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.ranges[:, 0], positions, side="right") - 1

    def describe(self) -> dict[str, Any]:
        folds = [[self.groups[group] for group in fold.scored] for fold in self.folds]
        return {
            "by": self.by,
            "folds": [[source] for source in self.sources] if self.sources else folds,
            "test": [self.groups[group] for group in self.final.scored],
            "nested": bool(self.outer),
            "per_patient": self.owners is not None,
            "leaky": self.is_leaky,
            "fingerprint": self.fingerprint,
        }

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Split":
        folds = [Fold(**fold) for fold in stored["folds"]]
        outer = [[Fold(**fold) for fold in inner] for inner in stored["outer"]]
        return cls(**{**stored, "folds": folds, "final": Fold(**stored["final"]), "outer": outer})
