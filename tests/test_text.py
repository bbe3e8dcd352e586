import codecs

import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep._text import decode_text

TEXT = "Fp1 (µV);Größe\n1,5;2\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_the_same(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding), "a.csv") == TEXT


def test_a_doubled_mark_and_the_dos_end_of_file_are_dropped():
    assert decode_text(2 * codecs.BOM_UTF8 + b"1\n\x1a", "a.csv") == "1\n"


@pytest.mark.parametrize("content", [b"PK\x03\x04\0\0\0\0\x08\0", codecs.BOM_UTF16_LE + b"1\0\n"])
def test_what_is_not_text_is_refused_by_name(content):
    with pytest.raises(InputError, match=r"a\.csv.*UTF-8"):
        decode_text(content, "a.csv")


@given(st.text(st.characters(categories=["L", "N", "P"])), st.sampled_from(["utf-8", "utf-16"]))
def test_any_text_survives(text, encoding):
    assert decode_text(text.encode(encoding), "a.csv") == text
