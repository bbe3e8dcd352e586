import bz2
import gzip
import lzma

import pytest

from eegsweep._errors import InputError
from eegsweep.data._files import file_tree
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._open import open_dataset
from tests.signal_files import samples_of, write_files

TEXT = b"C3,C4\n1.5,4\n2,5\n3,6\n"


@pytest.mark.parametrize(("suffix", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_packed_text_reads_as_the_text(tmp_path, suffix, packer):
    names = [f"{label}/a.csv.{suffix}" for label in ("ictal", "rest")]
    write_files(tmp_path, dict.fromkeys(names, packer.compress(TEXT)))
    found = [*read_signal_file(tmp_path / names[0], 9), *open_dataset(tmp_path, 9).recordings]
    write_files(tmp_path, {"recordings.csv": f"file,patient,label\n{names[1]},ann,x\n"})
    found += open_dataset(tmp_path, 9).recordings
    assert [each.name for each in found] == ["a", "ictal/a", "rest/a", "rest/a"]
    assert all(samples_of(each).tolist() == [[1.5, 2, 3], [4, 5, 6]] for each in found)


def test_packed_text_that_is_cut_short_or_too_large_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(TEXT)[:-9])
    with pytest.raises(InputError, match=r"a\.csv\.gz cannot be unzipped"):
        read_signal_file(path, 9)
    path.write_bytes(gzip.compress(TEXT * 99))
    monkeypatch.setattr(file_tree, "MAX_BYTES_IN_MEMORY", 999)
    with pytest.raises(InputError, match="limit for a text file"):
        read_signal_file(path, 9)
