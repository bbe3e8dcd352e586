"""What the terminal shows."""

import eegsweep
from eegsweep.cli._summary import print_sweep
from eegsweep.data._simulate.recordings import write_simulated_recordings
from tests.report.sweeps import run_here


def test_a_summary_fits_the_screen_and_speaks_plainly(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"hours": 0.1, "seizures": 1, "channels": ("F7-T7", "F8-T8"), "sfreq": 64}
    write_simulated_recordings(tmp_path / "d", n_patients=4, **options)
    ranges = {name: {"low": 0.1, "high": 0.9} for name in ("max_features", "svm_c", "svm_gamma")}
    params = {"window": None, "trees": 2, "logistic_c": {"low": 1.0, "high": 9}} | ranges
    run_here(tmp_path, "s", {"trainable": "baseline", "params": params}, "d", trials=2)
    monkeypatch.setenv("COLUMNS", "80")
    summary = eegsweep.show("s", home=tmp_path)
    print_sweep(summary)
    printed = capsys.readouterr().out
    assert max(len(line) for line in printed.splitlines() if str(tmp_path) not in line) <= 80
    assert len(summary["split"]["test"]) == 1
    page = tmp_path / eegsweep.write_report("s", home=tmp_path)["path"]
    for text in (printed, page.read_text()):
        assert "window=4" in text
        assert "too few groups for an interval" in text
        assert not any(each in text for each in ("window=null", "0.000 to 1.000"))
    assert "<h2>Parallel coordinates" not in page.read_text()


def test_members_of_one_family_are_told_apart(tmp_path, capsys):
    space = {"trainable": "baseline", "params": {"trees": 2}, "ensemble": True}
    run_here(tmp_path, "s", space | {"split": {"folds": 2}}, "simulated", trials=1)
    summary = eegsweep.show("s", home=tmp_path)
    settings = [("a", 1), ("a", 2), ("b", 3)]
    summary["ensemble"]["kept"] = True
    summary["ensemble"]["members"] = [
        {"trial": n, "weight": 0.3, "params": {"family": family, "window": 4, "k": k, "same": 0}}
        for n, (family, k) in enumerate(settings)
    ]
    print_sweep(summary)
    assert [line for line in capsys.readouterr().out.splitlines() if "family=" in line] == [
        "  0.30  trial 0  family=a window=4 k=1",
        "  0.30  trial 1  family=a window=4 k=2",
        "  0.30  trial 2  family=b window=4",
    ]
