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
