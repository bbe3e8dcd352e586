"""Which recording a list means by a typed file name."""

import re
from collections.abc import Mapping

from eegsweep.data._core.recording import Recording
from eegsweep.data._readers._siena._clock import apart, clock_times
from eegsweep.data._readers._siena._list import ListedFile
from eegsweep.data._text.typed_lines import file_stem

_WHOLE_NAME = re.compile(r"PN\d+-\d+(?:\.\d+)*")


def record_name(typed: str) -> str:
    """`pnO6-1.edf`, with a letter O, is PN06-1."""
    name = file_stem(typed).upper()
    return re.sub(r"(?<=^PN)[O\d]+", lambda number: number[0].replace("O", "0"), name)


def patient_of(name: str) -> str | None:
    match = re.match(r"PN\d+(?=$|[-_.])", name)
    return match[0] if match else None


def meant_by(
    entry: ListedFile, recordings: Mapping[str, Recording], *, is_alone: bool
) -> list[str]:
    """Those of a patient's recordings that an entry may mean. `is_alone` is within its list."""
    name = record_name(entry.name.value)
    if name in recordings:
        return [name]
    if _WHOLE_NAME.fullmatch(name):
        return []  # not a slip, but a missing file
    starts = [time for line in entry.starts for time in clock_times(line.value)]
    if not starts or (is_alone and len(recordings) == 1):
        return list(recordings)
    return [
        name
        for name, recording in recordings.items()
        if recording.start is None or any(apart(recording.start, time) <= 1 for time in starts)
    ]
