"""Which node has which piece of the signals, so that the driver sends each piece once."""

import hashlib
import math
import random
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PIECE_BYTES = 1 << 24
_SENT_AT_ONCE = 6  # by the driver's node, where each takes a process
_CLAIM_SECONDS = 60  # after which whoever fetched a piece from the driver is taken for dead


def read_piece(path: Path, piece: int) -> bytes:
    with path.open("rb") as file:
        file.seek(piece * PIECE_BYTES)
        return file.read(PIECE_BYTES)


def checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:16]


def checksums(path: Path) -> list[bytes]:
    pieces = range(math.ceil(path.stat().st_size / PIECE_BYTES))
    with ThreadPoolExecutor(4) as threads:
        return list(threads.map(lambda piece: checksum(read_piece(path, piece)), pieces))


class PieceTracker:
    """Tells each node what to fetch next, and from whom. No signal passes through it."""

    def __init__(self, driver: str, signals: Path) -> None:
        self._driver, self._signals = driver, signals
        self._checksums: list[bytes] = []
        self._held: dict[str, set[int]] = defaultdict(set)
        self._claims: dict[int, tuple[str, float]] = {}  # who fetches it from the driver, and when
        self._random = random.Random(0)

    def checksums(self) -> list[bytes]:
        self._checksums = self._checksums or checksums(self._signals)
        return self._checksums

    def has_all(self, node: str) -> bool:
        return 0 < len(self._checksums) == len(self._held[node])

    def join(self, node: str, held: Sequence[int]) -> None:
        """A fetch begins, or begins again, with the pieces that the node's disk has."""
        self.forget(node)
        self._held[node] = set(held)
        self._claims = {piece: claim for piece, claim in self._claims.items() if claim[0] != node}

    def forget(self, node: str) -> None:
        """It could not give a piece, so it is not asked for those that it had."""
        self._held.pop(node, None)

    def add(self, node: str, piece: int) -> None:
        self._held[node].add(piece)
        self._claims.pop(piece, None)

    def assign(self, node: str, wanted: Sequence[int]) -> tuple[int, str] | None:
        """A piece and its source. None while all are on their way from the driver to others."""
        now = time.monotonic()
        self._claims = {p: c for p, c in self._claims.items() if now - c[1] < _CLAIM_SECONDS}
        for piece in wanted:
            if holders := [n for n, held in self._held.items() if piece in held and n != node]:
                return piece, self._random.choice(holders)
            if piece not in self._claims and len(self._claims) < _SENT_AT_ONCE:
                self._claims[piece] = node, now
                return piece, self._driver
        return None
