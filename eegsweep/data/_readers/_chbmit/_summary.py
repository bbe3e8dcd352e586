"""A case's summary: its files, and their seizures in seconds.

Clock times are not read: they have no dates, and the EDF headers do.
"""

import re
from collections.abc import Iterator

from eegsweep._errors import InputError
from eegsweep.data._core.seizures import Interval
from eegsweep.data._files.file_tree import File
from eegsweep.data._text.typed_lines import TypedLine, file_stem, typed_lines

# A seizure's number is passed over: chb09_08 has a wrong one.
_SEIZURE_KEY = re.compile(r"seizure ?#?\d* ?(start|end)(?: ?time)?")
_COUNT_KEY = re.compile(r"number ?of ?seizures(?: ?in ?file)?")
# Three digits after a point or comma could be thousands, so they do not match.
_SECONDS = re.compile(r"(\d{1,9}(?:[.,]\d{1,2})?) ?(?:s|secs?|seconds?)?\.?", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d)(?: seconds)?", re.IGNORECASE)


def read_summary(file: File) -> dict[str, tuple[Interval, ...]]:
    """The seizures of each file, by its stem in lower case."""
    listed: dict[str, tuple[Interval, ...]] = {}
    for heading, *lines in _entries(file):
        seizures = _seizures(file, heading, lines)
        if listed.setdefault(file_stem(heading.value), seizures) != seizures:
            raise _error(file, heading, f"{heading.value} is listed again, with other seizures")
    if not listed:
        raise InputError(
            f"{file.location} has no line such as 'File Name: chb01_03.edf'. "
            "Replace it with the published summary."
        )
    return listed


def _entries(file: File) -> Iterator[list[TypedLine]]:
    entry: list[TypedLine] = []
    for line in typed_lines(file):
        if line.key.replace(" ", "") == "filename":
            if entry:
                yield entry
            entry = [line]
        elif entry:
            entry.append(line)
        elif _SEIZURE_KEY.fullmatch(line.key):
            raise _error(file, line, "a seizure comes before any 'File Name:'")
    if entry:
        yield entry


def _seizures(file: File, heading: TypedLine, lines: list[TypedLine]) -> tuple[Interval, ...]:
    seizures, start = [], None
    for line in lines:
        if not (match := _SEIZURE_KEY.fullmatch(line.key)):
            continue
        if match[1] == "start":
            if start is not None:
                break
            start = line
        elif start is None:
            raise _error(file, line, "a seizure has an end time but no start time")
        else:
            onset, offset = _seconds(file, start), _seconds(file, line)
            if offset <= onset:
                raise _error(
                    file, line, f"a seizure starts at {onset:g} s but ends at {offset:g} s"
                )
            seizures.append((onset, offset))
            start = None
    if start is not None:
        raise _error(file, start, "a seizure has a start time but no end time")
    # The count is what shows a mistyped line, or a summary that was cut short.
    counts = [line for line in lines if _COUNT_KEY.fullmatch(line.key)]
    if not counts and not seizures:
        raise _error(file, heading, f"{heading.value} has no 'Number of Seizures in File:'")
    for line in counts:
        if not re.fullmatch(rf"0*{len(seizures)}(?:[.,]0+)?", line.value):
            cause = (
                f"the number of seizures is '{line.value}', but times follow for {len(seizures)}"
            )
            raise _error(file, line, cause)
    return tuple(seizures)


def _seconds(file: File, line: TypedLine) -> float:
    if match := _SECONDS.fullmatch(line.value):
        return float(match[1].replace(",", "."))
    if match := _CLOCK.fullmatch(line.value):
        return 3600.0 * int(match[1]) + 60 * int(match[2]) + int(match[3])
    raise _error(file, line, f"'{line.value}' is not a plain time such as '2996 seconds'")


def _error(file: File, line: TypedLine, cause: str) -> InputError:
    return InputError(
        f"{file.location}, line {line.number}: {cause}. "
        "Correct the line, or replace the file with the published summary."
    )
