"""Checks of the paths, rates and samples that users give."""

import math
import os
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.recording import Recording, Signal

_BLOCK_SAMPLES = 2**16
_SLOWEST_HZ, _FASTEST_HZ = 8, 50_000


def existing_path(source: str | os.PathLike[str], remedy: str) -> Path:
    # Path("") is the current folder, which an unset shell variable should not select.
    if not os.fspath(source).strip():
        raise InputError(f"The path is empty. {remedy}")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for an unknown user)
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist. {_nearest_sibling(path)}{remedy}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). {remedy}") from None
    return path


def check_sfreq(sfreq: float) -> None:
    if not (math.isfinite(sfreq) and sfreq > 0):
        raise InputError(f"--sfreq is {sfreq:g}. Give the sampling rate in Hz, a number above 0.")


def check_credible_rate(sfreq: float, name: str) -> None:
    """Refuse a rate from a header that no EEG has. Resampling it could fill the memory."""
    if not _SLOWEST_HZ <= sfreq <= _FASTEST_HZ:
        raise InputError(
            f"{name} states a sampling rate of {sfreq:.6g} Hz, and EEG has {_SLOWEST_HZ} to "
            f"{_FASTEST_HZ:,} Hz. Its header may be broken: export it again, or leave it out."
        )


def same_rate(first: float, second: float) -> bool:
    """A rounded rate (173.6 or 174 for 173.61) is the same."""
    return math.isclose(first, second, rel_tol=0.004)


def check_fixed_sfreq(given: float | None, fixed: float, subject: str) -> None:
    """Refuse a rate that contradicts the layout's own."""
    if given is not None and not same_rate(given, fixed):
        raise InputError(
            f"{subject} is sampled at {fixed:g} Hz, but --sfreq is {given:g}. Leave --sfreq out."
        )


def check_stated_sfreq(given: float | None, recordings: Sequence[Recording]) -> None:
    """Refuse a rate that none of the recordings has."""
    if given is not None:
        nearest = min(recordings, key=lambda each: abs(each.sfreq - given))
        check_fixed_sfreq(given, nearest.sfreq, nearest.name)


def check_finite(signal: Signal, n_samples: int, name: str) -> float:
    """Refuse NaN and infinity, and return the largest magnitude."""
    peak = 0.0
    for start in range(0, n_samples, _BLOCK_SAMPLES):
        with np.errstate(over="ignore"):
            block = signal.read(start, min(start + _BLOCK_SAMPLES, n_samples))
        peak = max(float(np.abs(block).max()), peak)
        if not math.isfinite(peak):
            sample, channel = np.argwhere(~np.isfinite(block.T))[0]
            raise InputError(
                f"{name}: sample {start + sample + 1} of channel {channel + 1} is "
                f"{block[channel, sample]}. Fill the gap, or cut the signal before it."
            )
    return peak


def _nearest_sibling(path: Path) -> str:
    try:
        names = [sibling.name for sibling in path.parent.iterdir()]
    except OSError:
        return ""
    nearest = get_close_matches(path.name, names, n=1, cutoff=0.75)
    return f"Did you mean {path.with_name(nearest[0])}? " if nearest else ""
