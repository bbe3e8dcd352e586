"""The `key: value` lines of a typed summary or seizure list."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from eegsweep._text import decode_text
from eegsweep.data._files.file_tree import File


class TypedLine(NamedTuple):
    number: int
    key: str  # lower case, with single spaces; the whole line if it has no colon
    value: str


def typed_lines(file: File) -> Iterator[TypedLine]:
    text = decode_text(file.read_bytes(), file.location)
    for number, line in enumerate(text.split("\n"), start=1):
        # A spreadsheet quotes lines, pads them with separators, and splits them at the colon.
        words = " ".join(line.replace('"', " ").split()).strip(" ,;")
        key, _, value = words.replace("\uff1a", ":").partition(":")
        if words:
            yield TypedLine(number, re.sub(r"[\s_]+", " ", key).strip().lower(), value.strip(" ,;"))


def file_stem(typed: str) -> str:
    """A typed file name in lower case, less its folder, spaces and `.edf`."""
    name = re.split(r"[/\\]", "".join(typed.lower().split()))[-1]
    return name.removesuffix(".edf")
