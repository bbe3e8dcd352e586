"""Telling the notes that people keep beside their signals from the signals."""

import re
from collections import Counter
from collections.abc import Sequence

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.signal_files import TEXT_SUFFIXES
from eegsweep.data._text.text_signal import is_mostly_numbers

_NOTE = re.compile(
    r"(?<![a-z])(read[ _]?me|notes?|licen[cs]e|changes|changelog|citation|(sha\d+|md5|check)sums?)"
    r"(?![a-z])|^~\$",
    re.IGNORECASE,
)
_ABOUT_THE_DATA = re.compile(
    r"labels?|meta(data)?|info|index|subjects|patients|participants|channels|sfreq|fs",
    re.IGNORECASE,
)
_LONGEST_NOTE_BYTES = 2**20


def is_named_as_note(file: File) -> bool:
    """Such a file is skipped without a word."""
    return bool(_NOTE.search(file.path.stem))


def signals_among(files: Sequence[File]) -> list[File]:
    """Those that are meant as signals, damaged or not. Only the odd ones out are opened."""
    files = [file for file in files if not is_named_as_note(file)]
    series = Counter(map(_series, files))
    return [
        file
        for file in files
        if not _ABOUT_THE_DATA.fullmatch(file.path.stem)
        and (("#" in _series(file) and series[_series(file)] > 1) or not _is_prose(file))
    ]


def _series(file: File) -> str:
    return re.sub(r"\d+", "#", file.path.name.lower())


def _is_prose(file: File) -> bool:
    if file.path.suffix.lower() not in TEXT_SUFFIXES or file.size > _LONGEST_NOTE_BYTES:
        return False
    try:
        text = decode_text(file.read_bytes(), file.location)
    except InputError:
        return False
    return bool(text.strip()) and not is_mostly_numbers(text)
