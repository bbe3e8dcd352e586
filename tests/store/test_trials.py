"""Trial records on disk."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep import InputError
from eegsweep.store._records import COMPLETE, TrialRecord
from eegsweep.store._sweep import Sweep


def with_patients(count):
    rows = np.random.default_rng(count).random((count, 8)).round(1).tolist()
    scores = {f"P{n}": dict(zip("abcdefgh", row, strict=True)) for n, row in enumerate(rows)}
    return TrialRecord(0, {}, COMPLETE, patients=scores)


@pytest.mark.parametrize("count", [0, 30, 31, 5000])
def test_a_record_is_small_and_whole_however_many_its_patients(tmp_path, count):
    Sweep(tmp_path).save_trial(record := with_patients(count), None)
    assert (tmp_path / "trials/00000.json").stat().st_size < 5000
    assert Sweep(tmp_path).trials() == [record]


def test_damaged_scores_of_patients_are_named_when_they_are_used(tmp_path):
    Sweep(tmp_path).save_trial(with_patients(99), None)
    (path := tmp_path / "trials/00000.patients.json.gz").write_bytes(path.read_bytes()[:-20])
    [record] = Sweep(tmp_path).trials()
    with pytest.raises(InputError, match=r"patients\.json\.gz cannot be read.*delete 00000\.json"):
        dict(record.patients)


def test_a_reader_sees_what_another_has_since_written_or_deleted(tmp_path):
    reader, writer, record = Sweep(tmp_path), Sweep(tmp_path), TrialRecord(0, {}, score=0.5)
    assert reader.trials() == []
    for score in (0.5, 0.6, 0.7):
        writer.save_trial(replace(record, score=score), None)
        assert [each.score for each in reader.trials()] == [score]
    (tmp_path / "trials/00000.json").unlink()
    assert reader.trials() == []
