import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from eegsweep.data._text.spreadsheet import MAX_UNPACKED_BYTES
from tests.data.edf_writing import write_edf

HEADER = ["File", "Patient", "Onset", "Offset", "Start"]


def save(folder, rows, change=lambda book: None):
    for name in ("1", "b"):
        write_edf(folder / f"{name}.edf", 100_000, seed=None)
    book = Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(folder / "recordings.xlsx")
    return folder / "recordings.xlsx"


def test_cells_as_excel_stores_them(tmp_path):
    def add_notes(book):
        book.create_sheet("Notes", 0).append(["The file of each patient"])

    rows = [
        ["Seizures, ward 3"],
        [],
        HEADER,
        [1, 7.0, time(0, 1, 5, 500_000), 70.125, datetime(1970, 1, 2)],
        [],
        ["1.edf", 7, timedelta(hours=25), timedelta(hours=25, seconds=9)],
        ["b.edf", "ann"],
    ]
    dataset = open_dataset(save(tmp_path, rows, add_notes))
    first, second = dataset.recordings
    assert (first.patient, first.start) == ("7", 86400)
    assert (first.seizures, second.seizures) == (((65.5, 70.125), (90000, 90009)), ())
    assert (dataset.patient_rule, dataset.warnings) == ("recordings.xlsx", ())


def as_typed_hours(book):
    book.active["C2"].number_format = "h:mm"


def far_cells(book):
    for row in range(1, 200):
        book.active.cell(row, 16384, "x")


@pytest.mark.parametrize(
    ("onset", "change", "message"),
    [
        (time(12, 30), as_typed_hours, "line 2: the onset '12:30' may be h:mm or m:ss"),
        ("=1+1", lambda book: None, "formula in C2 has no stored result"),
        (1, lambda book: book.copy_worksheet(book.active), "on several sheets"),
        (1, far_cells, "more than 2,000,000 cells"),
    ],
)
def test_faults_name_their_cause(tmp_path, onset, change, message):
    with pytest.raises(InputError, match=message):
        open_dataset(save(tmp_path, [HEADER, ["b.edf", "ann", onset, 50_000]], change))


def test_a_bomb_or_a_broken_workbook_is_refused(tmp_path):
    path = save(tmp_path, [HEADER])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(MAX_UNPACKED_BYTES))
    with pytest.raises(InputError, match="limit for a spreadsheet"):
        open_dataset(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read as an Excel workbook"):
        open_dataset(path)
