import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from eegsweep.search._trial.cache import StepCache

ROWS = np.arange(600, dtype=np.float32).reshape(100, 2, 3)


def blocks():
    return [ROWS[:30], ROWS[30:]], {"note": 1}


def test_rivals_compute_once(tmp_path):
    calls = []

    def compute():
        calls.append(1)
        time.sleep(0.2)
        return blocks()

    with ThreadPoolExecutor(4) as threads:
        entries = list(
            threads.map(lambda _: StepCache(tmp_path, 10**6).put("k", compute), range(4))
        )
    assert len(calls) == 1
    for entry in entries:
        np.testing.assert_array_equal(entry.array, ROWS)
        assert entry.notes == {"note": 1}


@pytest.mark.parametrize("kept", [0, 3, 1200, -9, -1])
def test_a_cut_entry_is_computed_again(tmp_path, kept):
    cache = StepCache(tmp_path, 10**6)
    cache.put("k", blocks)
    (tmp_path / "k").write_bytes((tmp_path / "k").read_bytes()[:kept])
    assert cache.get("k") is None
    np.testing.assert_array_equal(cache.put("k", blocks).array, ROWS)


def test_the_longest_unused_entry_is_evicted(tmp_path):
    cache = StepCache(tmp_path, int(2.5 * ROWS.nbytes))
    for age, key in enumerate("ab"):
        cache.put(key, blocks)
        os.utime(tmp_path / key, (age, age))
    cache.get("a")
    cache.put("c", blocks)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "c"]
