"""The EEG in a table or an array, where labels and clocks may stand under any name or none."""

from collections.abc import Collection, Sequence

import numpy as np

from eegsweep.data._core.channels import electrodes, is_scalp
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.naming import numbered_channels
from eegsweep.data._picking.kinds import LABELS, TIMES, other_kinds
from eegsweep.data._picking.picking import Picked, Picking

_STEPS = "a few whole values, as labels have"
_CONSTANT = "one value throughout"
_FEWEST_SAMPLES = 8  # that say anything of a column
_SAMPLES_IN_A_STEP = 32  # EEG changes far more often, even where it is coarsely rounded


def pick_columns(
    samples: np.ndarray,
    labels: Sequence[str] | None,
    name: str,
    warnings: list[str],
    wanted: Collection[str] = (),
) -> Picked:
    """Of (channels, samples). Those with no label are "1", "2", ... by their place in the file."""
    numbered = numbered_channels(len(samples))
    names = tuple(labels or numbered)
    if tuple(wanted) == numbered:  # a model that knows its channels only by their order
        wanted = names
    kinds = other_kinds(names)
    faults = {}
    for row, label in enumerate(names):
        fault = _by_values(samples[row], row == 0)
        # A constant may be the flag of a file with no seizure, or else a dead electrode.
        is_electrode = is_scalp(electrodes(label)[0]) if labels else 0 < row < len(names) - 1
        if fault and not (fault == _CONSTANT and is_electrode):
            faults[row] = fault
    if all(kind or row in faults for row, kind in enumerate(kinds)):
        # With nothing better, a blank signal is the signal, and so is the y of `t,y`.
        faults = {row: fault for row, fault in faults.items() if fault == _STEPS and len(names) > 1}
        wanted = [*wanted, *(label for label in names if label.lower() == "y" and not faults)]
    picked = Picking(wanted=wanted).pick(names, name, samples.__getitem__, warnings, guesses=faults)
    flags = [
        f"{each} ({why})" for each, why in picked.left_out if why in (LABELS, _STEPS, _CONSTANT)
    ]
    if flags:
        warnings.append(
            f"{name}: left out, as not EEG: {some_of(flags)}. No seizure or class is read from "
            "such a column: give those in a recordings.csv."
        )
    return picked


def _by_values(values: np.ndarray, is_first: bool) -> str | None:
    if len(values) < _FEWEST_SAMPLES:
        return None
    # The start settles it for nearly every true channel, so a long file is not read for this.
    for part in (values[:1024], values):
        changes = np.count_nonzero(part[1:] != part[:-1])
        is_flag = ((part == 0) | (part == 1)).all()
        steps = is_flag or (changes * _SAMPLES_IN_A_STEP <= len(part) and (part % 1 == 0).all())
        rises = is_first and len(part) >= _SAMPLES_IN_A_STEP and (part[1:] >= part[:-1]).all()
        if not (steps or rises):
            return None
    return _CONSTANT if not changes else _STEPS if steps else TIMES
