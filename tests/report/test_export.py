import csv
import json

import pandas as pd
import pytest

import eegsweep
from eegsweep.cli._app import app
from eegsweep.store._home import Home
from tests.report.sweeps import FORMULA


def test_every_trial_of_every_search_is_a_row(full_home):
    frame, sweep = eegsweep.trials("full", home=full_home), Home(full_home).open("full")
    assert frame.outer_fold.value_counts(dropna=False).tolist() == [16] * 4
    assert set(frame.state) == {"complete", "pruned", "failed"}
    for rows, search in ((frame.outer_fold.isna(), sweep), (frame.outer_fold == 2, sweep.outer(1))):
        for row, record in zip(frame[rows].itertuples(), search.trials(), strict=True):
            assert (row.trial, row.param_power) == (record.number, record.params["power"])
            if record.state == "complete":
                assert row.validation_balanced_accuracy == record.score
                assert row.parameters == record.cost["parameters"]
    assert frame[frame.state != "complete"].validation_accuracy.isna().all()
    assert frame[frame.state == "pruned"].partial_accuracy.notna().all()
    assert set(frame.error.dropna()) == {"ZeroDivisionError: the planted fault"}
    assert [1, 2] in list(frame.param_fault)


def test_the_csv_has_the_same_table_and_no_formula(full_home, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    app(["export", "full", "--home", str(full_home), "--json"], standalone_mode=False)
    path = tmp_path / "full.csv"
    assert json.loads(capsys.readouterr().out) == {"name": "full", "path": str(path), "trials": 64}
    with path.open(encoding="utf-8", newline="") as file:
        faults = {row["param_fault"] for row in csv.DictReader(file)}
    assert faults >= {"null", "[1, 2]", f"'{FORMULA}"}
    frame, read = eegsweep.trials("full", home=full_home), pd.read_csv(path)
    assert list(read) == list(frame)
    numbers = list(frame.select_dtypes("number"))
    pd.testing.assert_frame_equal(read[numbers].astype(float), frame[numbers].astype(float))


@pytest.mark.parametrize("write", ["export", "write_report"])
def test_a_file_that_cannot_be_written_is_bad_input(write, full_home, tmp_path):
    with pytest.raises(eegsweep.InputError, match="another file with --out"):
        getattr(eegsweep, write)("full", out=tmp_path, home=full_home)
