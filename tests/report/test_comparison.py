import json

import pytest

import eegsweep
from eegsweep.cli._app import app
from eegsweep.data._simulate.recordings import write_simulated_recordings
from tests.report.sweeps import one_channel, run_here, spread, witnesses


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr("eegsweep.evaluation._scores.bootstrap._RESAMPLES", 200)
    monkeypatch.setattr("eegsweep.evaluation._paired._MOST_SWAPS", 512)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("compared")
    one_channel(home, "blind", 2, test="nested")
    one_channel(home, "keen", 0, test="nested")
    one_channel(home, "plain", 0, test="none")
    return home


def compared(home, *names):
    found = eegsweep.compare(*names, home=home)
    json.dumps(found, allow_nan=False)
    return *found["sweeps"], *found["comparisons"]


def test_a_better_sweep_is_called_better_on_the_test(home):
    blind, keen, found = compared(home, "blind", "keen")
    paired = found["paired"]
    gain = keen["test"]["scores"][keen["metric"]] - blind["test"]["scores"][keen["metric"]]
    assert (paired["on"], paired["groups"], found["notes"]) == ("test", 12, [])
    assert paired["difference"] == pytest.approx(gain)
    assert 0 < paired["interval"][0] < gain < paired["interval"][1]
    assert paired["p"] < 0.01


def test_the_printed_verdicts(home, capsys):
    app(["compare", "keen", "blind", "keen", "--home", str(home)], standalone_mode=False)
    printed = capsys.readouterr().out
    assert "blind against keen: worse" in printed
    assert "keen against keen: no clear difference" in printed
    assert "No p is corrected" in printed


def test_with_no_shared_test_validation_is_compared_and_said_to_flatter(home):
    one_channel(home, "blend", [0, 1], test="none", ensemble=True)
    blind, blend, found = compared(home, ["blind", "blend"])
    gain = blend["validation"][blend["metric"]] - blind["validation"][blend["metric"]]
    assert (found["paired"]["on"], found["differs"]) == ("validation", ["splits"])
    assert found["paired"]["difference"] == pytest.approx(gain)
    assert "flatters" in found["notes"][-1]


@pytest.mark.parametrize(
    ("differs", "change"),
    [
        ("data", {"data": witnesses(seed=1)}),
        ("task", {"task": "1,0"}),
        ("splits", {"split": {"by": "record", "folds": 3}}),
        ("splits", {"test": "holdout"}),
        ("unit", {"score_by": "window"}),
        ("metric", {"metric": "auc"}),
    ],
)
def test_unlike_sweeps_get_the_cause_and_no_test(home, differs, change):
    other = one_channel(home, f"{differs}-{next(iter(change))}", 0, **{"test": "none"} | change)
    *_, found = compared(home, "plain", other.name)
    assert (found["differs"], found["paired"]) == ([differs], None)
    assert "differ" in found["notes"][0]


def test_leaky_sweeps_get_no_test(home):
    one_channel(home, "leaky", 0, split={"by": "window", "folds": 2})
    *_, found = compared(home, "leaky", "leaky")
    assert found["paired"] is None
    assert "not independent" in found["notes"][0]


@pytest.fixture(scope="module")
def moody(home):
    """A model whose seed makes it good or bad for all patients at once."""
    (home / "moody.py").write_text(
        "import numpy as np\n"
        "class Moody:\n"
        "    def __init__(self, shift): self.shift = shift\n"
        "    def fit(self, windows, labels): pass\n"
        "    def predict_proba(self, windows):\n"
        "        called = windows[:, 0, 0] > 1.25 + self.shift\n"
        "        return np.c_[~called, called] * 1.0\n"
        "def build(first, seed):\n"
        "    return Moody([0, 2, 1][(first + seed) % 3] * 1.0)\n"
    )

    def run(name, first, **options):
        space = {"trainable": f"{home}/moody.py:build", "params": {"first": first}}
        space |= {"sampler": "grid", "test": "nested", "split": {"folds": 3}}
        run_here(home, name, space, witnesses(), sfreq=16, **options)

    run("seed0", 0, seed=0)
    run("seed1", 0, seed=1)
    run("once", [0, 1], seeds=1)
    run("twice", [0, 1], seeds=2)
    run("twice1", 1, seeds=2)
    return home


def test_a_setting_is_not_better_than_itself_under_another_seed(moody):
    *_, found = compared(moody, "seed1", "seed0")
    assert found["paired"]["difference"] > 0.2
    assert (found["paired"]["significant"], found["paired"]["p"] > 0.3) == (False, True)
    assert "same setting" in found["notes"][0]


def test_a_random_model_is_called_better_only_with_a_caveat(moody, capsys):
    *_, found = compared(moody, "once:1", "once:0")
    assert (found["paired"]["significant"], found["paired"]["counts_seeds"]) == (True, False)
    assert "leaves out the seed's noise in once:1 and once:0" in found["notes"][0]
    app(["compare", "once:1", "once:0", "--home", str(moody)], standalone_mode=False)
    assert "once:0 against once:1: better with these seeds." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("names", "basis"), [(("twice:1", "twice:0"), "validation"), (("twice1", "twice"), "test")]
)
def test_the_seeds_noise_is_counted_where_it_is_known(moody, names, basis):
    first, second, found = compared(moody, *names)
    paired, metric = found["paired"], first["metric"]
    one, two = (s["test"]["scores"] if s["test"] else s["validation"] for s in (first, second))
    assert paired["difference"] == pytest.approx(two[metric] - one[metric])
    assert (paired["on"], paired["counts_seeds"], paired["significant"]) == (basis, True, False)
    assert paired["interval"][0] < 0 < paired["difference"] < paired["interval"][1]


def test_a_trial_that_is_not_complete_is_bad_input(moody):
    with pytest.raises(eegsweep.InputError, match="no complete trial '7'"):
        eegsweep.compare("once", "once:7", home=moody)


def test_one_name_is_bad_input(home):
    with pytest.raises(eegsweep.InputError, match="two sweeps or more"):
        eegsweep.compare("keen", home=home)


@pytest.mark.parametrize("test", ["nested", "none"])
def test_events_are_counted_as_each_sweep_counted_them(tmp_path, test):
    data = tmp_path / "data"
    write_simulated_recordings(
        data, n_patients=4, hours=0.4, seizures=2, channels=("F7-T7", "F8-T8"), sfreq=64
    )
    keys = {"metric": "event_f1", "test": test, "split": {"folds": 2}}
    run_here(tmp_path, "a", spread(power=0.01, window=1) | keys, data)
    run_here(tmp_path, "b", spread(power=2, window=8) | keys, data)
    *sides, found = compared(tmp_path, "a", "b")
    a, b = ((s["test"]["scores"] if s["test"] else s["validation"])["event_f1"] for s in sides)
    assert a != b
    assert found["paired"]["difference"] == pytest.approx(b - a)
    assert "p cannot fall below" in found["notes"][-1]
