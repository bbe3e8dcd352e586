"""Families, an ensemble and nested evaluation, from the command line to the registry."""

import numpy as np
import pytest

import eegsweep
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.shortcuts import without_rehearsal
from tests.support import ESTIMATORS, assert_mlflow_matches, cli

pytestmark = pytest.mark.system

SPACE = {
    "test": "auto",
    "ensemble": True,
    "objectives": "parameters",
    "split": {"folds": 3},
    "families": {
        "mine": {"trainable": f"{ESTIMATORS}:one_channel", "params": {"channel": [0, 1, 2]}},
        "baseline": {"trainable": "baseline", "params": {"window": 0.5, "classifier": "svm"}},
        "absurd": {"trainable": "mmff", "params": {"stft_window": 2048}},
    },
}
LABELS, PATIENTS = np.arange(360) % 2, np.arange(360) // 30
# Each channel's level is a weak witness of its own, so a blend must beat any one of them.
SIGNALS = np.random.default_rng(0).normal(LABELS[:, None, None], 1, (360, 3, 1)) + np.zeros(16)
SIGNALS += np.random.default_rng(1).normal(0, 0.01, SIGNALS.shape)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("nested")


@pytest.fixture(scope="module")
def summary(home):
    return eegsweep.run(SPACE, (SIGNALS, LABELS, PATIENTS), sfreq=16, name="n", home=home)


def test_the_summary(summary, home):
    assert summary["test"]["protocol"] == "nested"
    assert np.sum(summary["test"]["confusion"]) == 360
    assert len(summary["test"]["patients"]) == 12
    assert any("absurd is left out" in notice for notice in summary["notices"])
    printed = cli("show", "n", "--home", home).stdout
    assert "nested" in printed
    assert "Pareto front" in printed


def test_only_trials_carry_a_state_in_mlflow(summary, home):
    sweep, client = Home(home).open("n"), connect(summary["tracking_uri"])
    assert_mlflow_matches(summary, sweep.trials())
    for number, search in enumerate(sweep.outer_folds()):
        run = client.get_run(sweep.run_ids()[f"outer{number}"])
        assert "eegsweep.state" not in run.data.tags
        assert run.data.metrics["outer_accuracy"] == search.winner().test["scores"]["accuracy"]
        assert_mlflow_matches(summary | {"run_id": run.info.run_id}, search.trials())


@without_rehearsal()
def test_the_promoted_ensemble_is_the_blend_of_its_members(summary, home):
    def probabilities(**options):
        uri = eegsweep.promote("n", model="m", force=True, home=home, **options)["uri"]
        return eegsweep.load_model(uri, home=home).predict_proba(SIGNALS[:9])

    def tempered(values, temperature):
        odds = (values + 1e-4) ** (1 / temperature)
        return odds / odds.sum(axis=1, keepdims=True)

    ensemble = summary["ensemble"]
    assert ensemble["kept"]
    mean = sum(
        member["weight"] * tempered(probabilities(trial=member["trial"]), member["temperature"])
        for member in ensemble["members"]
    )
    np.testing.assert_allclose(probabilities(), tempered(mean, ensemble["temperature"]), atol=1e-6)
    with pytest.raises(eegsweep.InputError, match="no complete trial 99"):
        eegsweep.promote("n", model="m", trial=99, home=home)


def test_the_leakage_gap_joins_the_sweep(summary, home):
    splits = eegsweep.leakage("n", home=home)["splits"]
    scores = {each["by"]: each["scores"]["balanced_accuracy"] for each in splits}
    assert list(scores) == ["window", "record", "patient"]
    assert min(scores.values()) > summary["best"]["validation"]["balanced_accuracy"]
    assert eegsweep.show("n", home=home)["leakage"] == splits
    logged = connect(summary["tracking_uri"]).get_run(summary["run_id"]).data.metrics
    assert logged["leakage/by_record_balanced_accuracy"] == scores["record"]
