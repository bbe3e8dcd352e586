"""A table of windows in pieces, so that a rung reuses what the rungs below it have computed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.trainables import Rows

_ROWS_IN_A_PIECE = 2048
_MOST_PIECES = 32  # that one table adds: each is a file that stays mapped


@dataclass(frozen=True, eq=False)
class Selection:
    """Some rows of an array, read only when they are asked for."""

    source: Rows
    rows: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.rows), *self.source.shape[1:])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        return self.source[self.rows[rows]]


@dataclass(frozen=True, eq=False)
class Piece:
    """Some windows of a table, whose steps are cached together."""

    signal: Rows
    key: str
    ids: np.ndarray
    is_scored: bool = False


@dataclass(frozen=True, eq=False)
class Pieces:
    """A table of windows, as the pieces that hold its rows."""

    parts: Sequence[Piece]
    owners: np.ndarray  # for each row of the table, its piece
    places: np.ndarray  # and its row there

    @classmethod
    def of(cls, table: Piece, is_scored: np.ndarray, earlier: Sequence[Piece]) -> "Pieces":
        """The earlier pieces, and new ones for the rows that those lack.

        The table's key says how any window is made. The scored ones are kept apart, since they are
        the same in every outer fold, whatever is drawn for training.
        """
        parts, known = [*earlier], [np.empty(0, np.int64), *(p.ids for p in earlier if p.is_scored)]
        for of_scored in (True, False):
            new = np.flatnonzero(
                (is_scored == of_scored) & ~np.isin(table.ids, np.concatenate(known))
            )
            count = min(_MOST_PIECES, -(-len(new) // _ROWS_IN_A_PIECE))
            for rows in np.array_split(new, count) if count else ():
                ids = table.ids[rows]
                parts.append(
                    Piece(Selection(table.signal, rows), digest(table.key, ids), ids, of_scored)
                )
            known = [np.empty(0, np.int64), *(each.ids for each in parts)]
        ids, sizes = np.concatenate([each.ids for each in parts]), [len(each.ids) for each in parts]
        order = np.argsort(ids)
        found = order[np.searchsorted(ids, table.ids, sorter=order)]
        owners = np.repeat(np.arange(len(parts)), sizes)[found]
        return cls(parts, owners, found - np.r_[0, np.cumsum(sizes)][owners])


@dataclass(frozen=True, eq=False)
class Joined:
    """A step's results for each piece, as the table's rows."""

    pieces: Pieces
    arrays: Sequence[np.ndarray]

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.pieces.owners), *self.arrays[0].shape[1:])

    def __len__(self) -> int:
        return len(self.pieces.owners)

    def __getitem__(self, rows: Any) -> np.ndarray:
        owners, places = self.pieces.owners[rows], self.pieces.places[rows]
        result = np.empty((len(owners), *self.shape[1:]), self.arrays[0].dtype)
        for owner in np.unique(owners):
            result[owners == owner] = self.arrays[owner][places[owners == owner]]
        return result
