import csv
import io

import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._formats.note_columns import without_notes
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._text.text_signal import parse_text_signal
from tests.signal_files import samples_of


def read(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    [recording] = read_signal_file(tmp_path / "a.csv", 100, warnings := [])
    return recording.channels, samples_of(recording).tolist(), " ".join(warnings)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("C3,C4,notes\n1.5,4,\n2,5,eyes open, then closed\n3,6,\n", "notes"),
        ("C3,C4,notes\n1.5,4,start\n2,5\n3,6\n", "notes"),
        ("C3,C4,Comments\n1.5,4,\n2,5,\n3,6,\n", "Comments"),
        ("Night 1\nBemerkung;C3;C4\n-;µV;µV\nwach;1,5;4\n;2;5\n;3;6\n", "Bemerkung"),
        ("C3,C4\n1.5,4\n2,5,blink\n3,6\n", "column 3"),
        ("C3 C4 note\n1.5 4 eyes open\n2 5\n3 6\n", "note"),
        ("time,C3,C4\n10:00:00.00,1.5,4\n10:00:00.01,2,5\n10:00:00.02,3,6\n", "time"),
        ("C3,C4,CQ.C3\n1.5,4,4\n2,5,\n3,6,\n", "CQ.C3"),
    ],
)
def test_notes_are_left_out_and_named(tmp_path, text, name):
    channels, samples, warnings = read(tmp_path, text)
    assert (channels, samples) == (("C3", "C4"), [[1.5, 2, 3], [4, 5, 6]])
    assert f"with gaps: {name}." in warnings


DAMAGED = {
    'C3,C4,notes\n1,4,"two\nlines"\n2,,x\n3,6,\n': "line 4",
    "C3,notes\n1,\n,lost\n3,\n": "line 3: a sample is missing",
    "C3,C4\n1,off\n2,off\n3,6\n": "'off' is not a usable number",
    "a,b\n1,4 uV\n2,5 uV\n3,6\n": "'4 uV' is not a usable number",
    "notes,C3\n,1.5\n,2.5\nTotal,4\n": "line 2",
    "onset,duration,type\n1,2,sz\n5,2,sz\n9,2,sz\n": "no row made only of numbers",
}


@pytest.mark.parametrize(("text", "message"), DAMAGED.items())
def test_damage_is_not_taken_for_notes(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@given(
    st.lists(st.tuples(st.integers(-99, 99), st.text('ab 1,;"\n', max_size=6)), min_size=3),
    st.sampled_from(",;\t"),
    st.integers(0, 2),
)
def test_no_note_changes_the_samples(rows, delimiter, place):
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n")
    table = [(["C3", "C4"], "notes"), *(([n + 0.5, n], f"x{note}") for n, note in rows)]
    writer.writerows([*cells[:place], note, *cells[place:]] for cells, note in table)
    stripped, names = without_notes(text.getvalue())
    samples = parse_text_signal(stripped.encode(), "a.csv").samples
    assert (names, samples.T.tolist()) == (("notes",), [cells for cells, _ in table[1:]])
