"""Signals that cannot be EEG as they stand: the wrong size for microvolts, or with holes."""

from collections.abc import Iterable

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording
from eegsweep.data._inspect.probes import survey

# From a suppressed scalp EEG to a seizure at a depth contact. A wrong unit is 1,000 times off.
_LEAST_UV, _MOST_UV = 0.5, 2000.0


def sd_uv(recording: Recording) -> float:
    """The median channel's standard deviation in microvolts, wherever it was probed."""
    return survey(recording).sd_uv


def signal_warnings(recordings: Iterable[Recording]) -> list[str]:
    surveys = {each.name: survey(each) for each in recordings}
    odd = [
        f"{name} ({each.sd_uv:.3g} µV)"
        for name, each in surveys.items()
        if 0 < each.sd_uv < _LEAST_UV or each.sd_uv > _MOST_UV
    ]
    holes = [f"{name} ({each.hole})" for name, each in surveys.items() if each.hole]
    warnings = []
    if odd:
        warnings.append(
            f"The amplitude is implausible for EEG, whose deviation is {_LEAST_UV:g} to "
            f"{_MOST_UV:,g} µV: {some_of(odd)}. Check the unit that the files state; numbers "
            "with no unit are taken for microvolts."
        )
    if holes:
        warnings.append(
            f"Stretches of NaN or infinite samples, which a sweep refuses: {some_of(holes)}. "
            "Cut or fill them, or leave the files out."
        )
    return warnings
