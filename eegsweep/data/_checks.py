"""Checks of the paths and rates that users give."""

import math
import os
from difflib import get_close_matches
from pathlib import Path

from eegsweep._errors import InputError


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


def check_fixed_sfreq(given: float | None, fixed: float, subject: str) -> None:
    """Refuse a rate that contradicts the layout's own. A rounded one (173.6, 174) does not."""
    if given is not None and not math.isclose(given, fixed, rel_tol=0.004):
        raise InputError(
            f"{subject} is sampled at {fixed:g} Hz, but --sfreq is {given:g}. Leave --sfreq out."
        )


def _nearest_sibling(path: Path) -> str:
    try:
        names = [sibling.name for sibling in path.parent.iterdir()]
    except OSError:
        return ""
    nearest = get_close_matches(path.name, names, n=1, cutoff=0.75)
    return f"Did you mean {path.with_name(nearest[0])}? " if nearest else ""
