"""Where parsed samples wait: in memory at first, and in a temporary file once there are many."""

import os
import tempfile
import weakref
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

from eegsweep._errors import SweepError
from eegsweep.data._core.recording import ArraySignal, Signal

BYTES_KEPT_IN_MEMORY = 2**27


class SampleStore:
    def __init__(self) -> None:
        self._held = 0

    @cached_property
    def file(self) -> IO[bytes]:
        """It has no name, so the system removes it however the process ends."""
        file = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the signals in it)
        weakref.finalize(self, file.close)
        return file

    def keep(self, samples: np.ndarray) -> Signal:
        """Takes (channels, samples)."""
        self._held += 4 * samples.size
        if self._held <= BYTES_KEPT_IN_MEMORY:
            return ArraySignal(np.array(samples, dtype=np.float32, order="C"))
        try:
            offset = self.file.tell()
            self.file.write(np.ascontiguousarray(samples.T, dtype=np.float32).data)
            self.file.flush()
        except OSError as error:
            raise SweepError(
                f"Could not keep the signals in {tempfile.gettempdir()} ({error.strerror}). "
                "Free some space there, or set TMPDIR to another folder."
            ) from error
        return _StoredSignal(self, offset, *samples.shape)


@dataclass(frozen=True)
class _StoredSignal:
    store: SampleStore
    offset: int
    n_channels: int
    n_samples: int

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = np.empty((max(0, min(stop, self.n_samples) - start), self.n_channels), np.float32)
        os.preadv(
            self.store.file.fileno(), [samples.data], self.offset + 4 * self.n_channels * start
        )
        return samples.T
