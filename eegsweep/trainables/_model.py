"""The one object that goes from raw signal to probabilities, in the test and in the registry."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegsweep._errors import InputError
from eegsweep._files import atomic_write, read_json, write_json
from eegsweep.data._windows import WindowRows, average_over, tile
from eegsweep.trainables._pipeline import Pipeline
from eegsweep.trainables._step import Rows, SignalSpec, State
from eegsweep.trainables._trainable import Trainable

_FORMAT = 1


@dataclass(frozen=True, eq=False)
class StoredModel:
    """A fitted model as plain values, to send between processes and to keep on disk."""

    trainable: str
    params: dict[str, Any]
    classes: list[str]
    channels: list[str]
    sfreq: float
    window_samples: int
    state: State

    def save(self, folder: Path) -> None:
        arrays: dict[str, Any] = self.state
        with atomic_write(folder / "state.npz") as file:
            np.savez(file, allow_pickle=False, **arrays)
        fields = {name: value for name, value in vars(self).items() if name != "state"}
        write_json(folder / "model.json", {"format": _FORMAT, **fields})

    @classmethod
    def read(cls, folder: Path) -> "StoredModel":
        fields = read_json(folder / "model.json")
        if (found := fields.pop("format")) > _FORMAT:
            raise InputError(
                f"The model has format {found}, and this eegsweep reads up to {_FORMAT}. "
                "Upgrade eegsweep."
            )
        with np.load(folder / "state.npz", allow_pickle=False) as state:
            return cls(**fields, state=dict(state))


class Model:
    """A fitted model, from `eegsweep.load_model`.

    Attributes:
        classes: The classes, in the order of the probabilities.
        channels: The channels that it takes, in order.
        sfreq: The rate that it takes, in Hz.
        window_samples: The samples in one of its windows.
    """

    def __init__(self, stored: StoredModel) -> None:
        self.classes = tuple(stored.classes)
        self.channels = tuple(stored.channels)
        self.sfreq = stored.sfreq
        self.window_samples = stored.window_samples
        spec = SignalSpec(self.sfreq, self.channels, self.window_samples)
        self._pipeline = Pipeline(Trainable(stored.trainable).nodes(stored.params, spec))
        self._pipeline.set_state(stored.state)

    def predict_proba(self, signals: ArrayLike) -> np.ndarray:
        """The (examples, classes) probabilities of (examples, channels, samples) microvolts.

        An example longer than the window gets the mean over its windows; a shorter one is padded.
        """
        examples = self._checked(signals)
        n_examples, n_channels, n_samples = examples.shape
        starts = np.arange(n_examples) * n_samples
        spans = np.column_stack([starts, starts + n_samples])
        windows = tile(spans, self.window_samples)
        end_to_end = examples.transpose(0, 2, 1).reshape(-1, n_channels)
        rows = WindowRows(end_to_end, windows, self.window_samples)
        return average_over(spans, windows, self._predict_windows(rows))

    def _predict_windows(self, windows: Rows) -> np.ndarray:
        return self._pipeline.predict_proba(windows)

    def _checked(self, signals: ArrayLike) -> np.ndarray:
        expected = f"(examples, {len(self.channels)} channels, samples at {self.sfreq:g} Hz)"
        try:
            with np.errstate(over="ignore"):
                examples = np.asarray(signals, dtype=np.float32)
        except (TypeError, ValueError):
            raise InputError(f"The signals must be numbers shaped {expected}.") from None
        if examples.ndim != 3 or examples.shape[1] != len(self.channels) or not examples.size:
            raise InputError(f"The signals are shaped {examples.shape}; give {expected}.")
        if not np.isfinite(examples).all():
            example = np.argwhere(~np.isfinite(examples))[0][0]
            raise InputError(f"Example {example} has NaN or infinite samples. Cut or fill them.")
        return examples
