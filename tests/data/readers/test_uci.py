from collections import Counter

import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from tests.signal_files import samples_of, write_files

NAMES = ["X10.V1.7", "X2.V1.7", "X1.V1"]


def table(names=NAMES, gap=","):
    rows = [["", *(f"X{i + 1}" for i in range(178)), "y"]]
    rows += [[name, *(str(i + n) for i in range(178)), "411"[n]] for n, name in enumerate(names)]
    return "\n".join(gap.join(row if any(names) else row[1:]) for row in rows)


@pytest.fixture
def read(tmp_path):
    return lambda content: open_dataset(write_files(tmp_path, {"data.csv": content}) / "data.csv")


@pytest.mark.parametrize(
    "content",
    [
        table(),
        f"Seizures\n\n{table(gap=';').lower().replace(';9;', ';9,0;')}\n;;\n".encode("utf-16"),
        '"' + table(gap='","').replace("\n", '"\r\n"') + '"',
        "\n".join(",".join(line.split(",")[::-1]) for line in table().split("\n")),
    ],
    ids=["plain", "spreadsheet", "quoted", "reversed"],
)
def test_rows_are_grouped_by_record(read, content):
    dataset = read(content)
    assert (dataset.layout, dataset.seizure_classes, dataset.warnings) == ("uci", ("1",), ())
    assert {r.name: (r.record, r.label, samples_of(r).sum()) for r in dataset.recordings} == {
        "X10.V1.7": ("V1.7", "4", 15753),
        "X2.V1.7": ("V1.7", "1", 15931),
        "X1.V1": ("V1", "1", 16109),
    }


def test_lost_row_names_are_a_leak(read):
    [warning] = read(table([""] * 3)).warnings
    assert "will leak" in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table(["X1.V1", ""]), "line 3 has no row name"),
        (table().replace(",9,", ",nan,"), "line 2: X10 'nan' is not a number"),
        (table().replace(",9,", ",1.009,"), "may be in thousands"),
        (table()[:-6], "line 4: X178 is empty"),
        (table().split("\n")[0], "no rows"),
    ],
    ids=range(5),
)
def test_damage_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_real_table_is_bonn_in_pieces(real_data):
    dataset = open_dataset(real_data / "uci-seizure-recognition.zip")
    rows = dataset.recordings
    assert Counter(Counter(row.record for row in rows).values()) == {23: 500}
    assert Counter(row.label for row in rows) == dict.fromkeys("12345", 2300)
    assert {(row.sfreq, row.n_samples) for row in rows} == {(173.61, 178)}
    bonn = open_dataset(real_data / "bonn.zip").recordings
    sets = {samples_of(each)[:, :4094].tobytes(): each.label for each in bonn}
    for first in range(0, len(rows), 23):
        whole = np.hstack([samples_of(row) for row in rows[first : first + 23]])
        assert dict(dataset.class_aliases)[sets[whole.tobytes()]] == rows[first].label
