import csv
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import entropy

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from eegsweep.features import mic
from eegsweep.features._mic import _equipartition, _least_entropies

X = np.random.default_rng(0).uniform(-1, 1, 400)


def test_matches_the_reference_on_bonn(real_data):
    recordings = open_dataset(real_data / "bonn.zip").recordings
    signals = np.array([recording.signal.samples[0] for recording in recordings], float)
    five = np.array(["ZONFS".index(recording.label) for recording in recordings])
    labels = {"five": five, "S_vs_rest": five == 4}
    rows = list(csv.DictReader((real_data / "reference/mic.csv").read_text().splitlines()))
    found = [mic(getattr(np, r["feature"])(signals, axis=1), labels[r["labels"]]) for r in rows]
    assert len(found) == 10
    assert found == pytest.approx([float(row["mic"]) for row in rows], abs=0.001)


@pytest.mark.parametrize("relation", [np.negative, np.square, lambda x: np.sin(12 * x)])
def test_a_noiseless_relation_scores_one(relation):
    assert mic(X, relation(X)) == pytest.approx(1)


def test_noise_lowers_it_and_only_ranks_matter():
    noise = np.random.default_rng(1).normal(size=len(X))
    y = X + 0.4 * noise
    assert mic(X, noise) < 0.25 < mic(X, y) < 0.8
    assert mic(X, y) == mic(y, X) == mic(np.exp(X), y**3)


def test_equal_values_are_never_split():
    halves = np.repeat([0, 1], 50)
    assert mic(np.ones(100), halves) == pytest.approx(0, abs=1e-12)
    assert mic(np.arange(100) % 2, halves) == pytest.approx(0, abs=1e-12)
    assert _equipartition(np.array([1, 7, 1, 1, 1, 1]), 3).tolist() == [0, 1, 2, 2, 2, 2]


def test_the_columns_are_the_best_of_all():
    clumps = np.random.default_rng(0).integers(1, 9, (8, 3))
    counts = np.vstack([[0, 0, 0], clumps.cumsum(axis=0)])
    n = np.arange(clumps.sum() + 1)

    def cost(cuts):
        columns = np.diff(counts[[0, *cuts, 8]], axis=0)
        return columns.sum(axis=1) @ entropy(columns, axis=1)

    expected = [min(map(cost, combinations(range(1, 8), cuts))) for cuts in range(4)]
    np.testing.assert_allclose(_least_entropies(counts, 4, n * np.log(n.clip(1))), expected)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (X, X[:-1], "equally long, not 400 and 399"),
        (X[:, None], X, r"x has shape \(400, 1\)"),
        ([[1, 2], [3]], [1, 2], "uneven length"),
        ([1, 2, 3, 4], [1, 2, np.nan, 4], "y has NaN"),
        ([1, 2, 3, 4], list("abab"), "real numbers"),
        ([], [], "at least 4"),
    ],
)
def test_bad_input_is_named(x, y, message):
    with pytest.raises(InputError, match=message):
        mic(x, y)
