import csv
import io
from datetime import UTC, datetime

import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._text import table
from eegsweep.data._text.table import read_table


def rows(text, required=("file", "onset")):
    content = text.encode() if isinstance(text, str) else text
    return read_table(content, "t.csv", required).rows


def onsets(text):
    return [(row["file"], row.seconds("onset")) for row in rows(text)]


@pytest.mark.parametrize(
    "text",
    [
        "file,onset\né,3725.5\nb,\n",
        'sep=;\r\n"File";"Onset (s)"\r\n"é";3725,5\r\nb;n/a\r\n'.encode("utf-16"),
        " FILE \tonset_s\né\t1:02:05,5\nb\tNA".encode("cp1252"),
        '\ufeffThe file and onset list,,\n,,\nfile,onset,\n\né,"3,725.5",a note\nb\n,,\n',
        "onset;file\n3.725,5;é\nonset;file\n-;b\n",
        'file,note,onset\né,"two\nlines",3725.5 s\n# a remark\nb,5" tall,#N/A\n',
        "file   onset\n é  62:05.5\nb  n/a\n",
    ],
)
def test_one_table_however_saved(text):
    assert onsets(text) == [("é", 3725.5), ("b", None)]


def test_rows_know_their_lines():
    text = 'Title\n\nfile,onset\n"a\nb",1\n\nc,2\n'
    assert [row.where for row in rows(text)] == ["t.csv, line 4", "t.csv, line 7"]


def test_other_cells_settle_a_comma_before_three_digits():
    assert onsets("file\tonset\na\t1,250\nb\t2,5\n") == [("a", 1.25), ("b", 2.5)]
    assert onsets("file;onset\na;1,250\nb;2,500\n") == [("a", 1.25), ("b", 2.5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n,,\n", "is empty"),
        ("A title\nfile,onest\n", "line 2: there is no column 'onset'.*If 'onest' is meant"),
        ("file,onset,Onset\n", "two columns are named"),
        ("file,onset\na,1,5\n", "line 2 has more cells"),
        ("file,onset\na;1\n", "line 2 has ';' between its cells"),
        ('file,onset\n"a,1\nb,2\n', "line 2: a quote is never closed"),
        ('file,onset\na,"1,250"\n', "line 2: the onset '1,250' has a comma that may mark"),
        ("file;onset\na;1.250\nb;2,5\n", "line 2: the onset '1.250' has a point that may mark"),
        ("file,onset\na,12:30\n", "may be h:mm or m:ss"),
        ("file,onset\na,inf\n", "is not a time"),
        ("file,onset\na,1e999\n", "is not a number"),
    ],
)
def test_faults_name_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        onsets(text)


def test_a_huge_table_is_refused(monkeypatch):
    monkeypatch.setattr(table, "MAX_TABLE_BYTES", 5)
    with pytest.raises(InputError, match="limit for a table"):
        rows("file,onset\n")


def first_start(*cells):
    return rows("\n".join(["file\tstart", *(f"a\t{cell}" for cell in cells)]), ["file"])[0].moment(
        "start"
    )


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-03-02 14:05:00"],
        ["2024-03-02T14:05:00.000+01:00"],
        ["02.03.2024 14:05"],
        ["2 March 2024, 14.05.00"],
        ["3/2/24 2:05 PM", "3/25/24 1:00 AM"],
        ["02/03/2024 14:05", "25/03/2024 01:00"],
    ],
)
def test_dates_however_written(cells):
    assert first_start(*cells) == datetime(2024, 3, 2, 14, 5, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("02/03/2024 14:05", "day or the month first"),
        ("14:05:00", "not a date with a time"),
        ("2024-03-02", "not a date with a time"),
        ("2024-02-30 10:00", "not a date with a time"),
    ],
)
def test_unclear_dates_are_refused(cell, message):
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        first_start(cell)


@given(
    table=st.lists(
        st.tuples(st.from_regex(r'x[a-zü ,;"\t]{0,6}x', fullmatch=True), st.integers(0, 10**7)),
        min_size=1,
    ),
    dialect=st.sampled_from([",.", ",,", "\t.", "\t,", ";,", ";."]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_table_survives_any_dialect(table, dialect, encoding):
    text = io.StringIO()
    cells = [(name, f"{n / 100:.2f}".replace(".", dialect[1])) for name, n in table]
    csv.writer(text, delimiter=dialect[0]).writerows([["Title"], ["File", "Onset"], *cells])
    assert onsets(text.getvalue().encode(encoding)) == [(name, n / 100) for name, n in table]


@given(st.text('a1:.,;"\t\n -e', max_size=25))
def test_any_text_gives_rows_or_a_message(body):
    try:
        found = onsets(f"file,onset\n{body}")
    except InputError:
        return
    assert len(found) <= body.count("\n") + 1
