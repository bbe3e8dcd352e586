"""A patient's seizure list, split into what it says of each file. The times stay as typed."""

import re
from dataclasses import dataclass, field

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import File
from eegsweep.data._text.typed_lines import TypedLine, file_stem, typed_lines

_HEADING = re.compile(r"seizure ?(?:n[or]?[.°]?|#)? ?\d+(?!.*(?:start|end)).*")
_TIME_KEY = re.compile(r"(registration|seizure)?(start|end)(?:time)?")


@dataclass
class TypedSeizure:
    line: TypedLine  # its first
    start: TypedLine | None = None
    end: TypedLine | None = None


@dataclass
class ListedFile:
    """All that a list says under one file name."""

    list_name: str
    name: TypedLine
    starts: list[TypedLine] = field(default_factory=list)  # of the registration, once a seizure
    ends: list[TypedLine] = field(default_factory=list)
    seizures: list[TypedSeizure] = field(default_factory=list)

    def where(self, line: TypedLine) -> str:
        return f"{self.list_name}, line {line.number}"


def read_list(file: File) -> list[ListedFile]:
    """A file name holds until the next: PN01 gives it once, above both its seizures."""
    entries: dict[str, ListedFile] = {}
    entry: ListedFile | None = None
    heading: TypedLine | None = None  # of a seizure whose times are yet to come
    for line in typed_lines(file):
        key = line.key.replace(" ", "")
        if key == "filename":
            entry = entries.setdefault(file_stem(line.value), ListedFile(file.path.name, line))
        elif _HEADING.fullmatch(line.key):
            if entry and heading:
                entry.seizures.append(TypedSeizure(heading))
            heading = line
        elif match := _TIME_KEY.fullmatch(key):
            if entry is None:
                raise InputError(
                    f"{file.location}, line {line.number}: a time comes before any 'File name:'. "
                    "Add that line above it, or replace the file with the published list."
                )
            if match[1] == "registration":
                (entry.starts if match[2] == "start" else entry.ends).append(line)
            else:
                _add_time(entry, line, is_start=match[2] == "start", is_new=heading is not None)
                heading = None
    if entry is None:
        raise InputError(
            f"{file.location} has no line such as 'File name: PN00-1.edf'. "
            "Replace it with the published list."
        )
    if heading:
        entry.seizures.append(TypedSeizure(heading))
    return list(entries.values())


def _add_time(entry: ListedFile, line: TypedLine, *, is_start: bool, is_new: bool) -> None:
    if is_start:
        entry.seizures.append(TypedSeizure(line, start=line))
    elif is_new or not entry.seizures or entry.seizures[-1].end:
        entry.seizures.append(TypedSeizure(line, end=line))
    else:
        entry.seizures[-1].end = line
