"""A trial's scores for each patient, where they are too many for its record."""

import gzip
import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

from eegsweep._files import atomic_write, naming_damage

MOST_IN_A_RECORD = 30  # about as many bytes as all its other fields

Scores = dict[str, float | None]


def write_patients(path: Path, patients: Mapping[str, Scores]) -> None:
    with atomic_write(path) as file:
        file.write(gzip.compress(json.dumps(dict(patients), allow_nan=False).encode(), 1))


class StoredPatients(Mapping[str, Scores]):
    """Scores by patient that are read at their first use, since few trials' are ever shown."""

    def __init__(self, path: Path, remedy: str) -> None:
        self._path, self._remedy = path, remedy

    @cached_property
    def _scores(self) -> dict[str, Scores]:
        with naming_damage(self._path, self._remedy):
            return dict(json.loads(gzip.decompress(self._path.read_bytes())))

    def __getitem__(self, patient: str) -> Scores:
        return self._scores[patient]

    def __iter__(self) -> Iterator[str]:
        return iter(self._scores)

    def __len__(self) -> int:
        return len(self._scores)
