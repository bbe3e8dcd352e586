"""An Excel workbook's sheets as the text that a clean table would hold."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any

from eegsweep._errors import InputError

MAX_UNPACKED_BYTES = 2**25
MAX_CELLS = 2_000_000


def sheets_as_text(content: bytes, name: str) -> dict[str, bytes]:
    """Each visible sheet that is not empty, by its title, with a line for each row."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never yields more than an entry declares.
            size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} would unpack to {size:,} bytes, and the limit for a spreadsheet is "
                f"{MAX_UNPACKED_BYTES:,}. Save the list alone, as recordings.csv."
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and the like that it drops
            return {title: text.encode() for title, text in _sheets(content, name) if text.strip()}
    except InputError:
        raise
    except Exception as error:  # damage surfaces as whichever error the parsers meet
        raise InputError(
            f"{name} cannot be read as an Excel workbook ({error}). It may be damaged, protected "
            "by a password, or of another format. Save it again as .xlsx or .csv."
        ) from None


def _sheets(content: bytes, name: str) -> Iterator[tuple[str, str]]:
    from openpyxl import load_workbook

    # One view has a formula's result, and the other shows that the cell is a formula.
    results, typed = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=each) for each in (True, False)
    )
    n_cells = 0
    with closing(results), closing(typed):
        for sheet, source in zip(results.worksheets, typed.worksheets, strict=True):
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # the stated size may be wrong, or the whole grid
            source.reset_dimensions()
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for row, formulas in zip(sheet.iter_rows(), source.iter_rows(), strict=True):
                if (n_cells := n_cells + len(row) + 1) > MAX_CELLS:
                    raise InputError(
                        f"{name} spans more than {MAX_CELLS:,} cells, which is the limit. "
                        "Save the list alone, as recordings.csv."
                    )
                for cell, formula in zip(row, formulas, strict=True):
                    if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                        raise InputError(
                            f"{name}: the formula in {formula.coordinate} has no stored result. "
                            "Open and save the workbook in a spreadsheet program."
                        )
                writer.writerow(map(_text, row))
            yield sheet.title, text.getvalue()


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.year > 1904:
        return value.isoformat(" ")
    if isinstance(value, datetime):  # a time of more than 24 hours, counted from Excel's first day
        value -= datetime(1904, 1, 1) if value.year == 1904 else datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        short = f"{int(minutes // 60)}:{int(minutes % 60):02}"
        # Excel takes a typed 12:30 for hours and minutes, which its writer may not have meant.
        is_short = not seconds and re.fullmatch(r"\[?hh?\]?:mm(;@)?", cell.number_format.lower())
        return short if is_short else f"{short}:{seconds:06.3f}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).splitlines())
