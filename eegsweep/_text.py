"""The one place where a file that people save becomes text."""

import codecs
import re

from eegsweep._errors import InputError

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode_text(content: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and make every line end a line feed."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not readable text (byte {error.start}). Save it as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} holds binary data where text is expected. Save it as UTF-8.")
    # Ctrl-Z ends files from DOS; a second mark is left where files were joined or saved twice.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def may_be_another_code_page(content: bytes) -> bool:
    """Western words seldom have three accents in a row; other scripts read as theirs do."""
    return _encoding(content) == "cp1252" and bool(re.search(rb"[\x80-\xff]{3}", content))


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
