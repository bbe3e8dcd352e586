"""The report of a detector that was trained on several sources."""

import json
import shlex
import shutil

import pytest

from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.report import Results
from eegsweep.report._html.common import ALARMS
from eegsweep.report._mistakes import FALSE_ALARM, MISSED, all_mistakes
from eegsweep.store import Home
from tests.report.sweeps import Page, one_channel, run_here, spread
from tests.store.test_old_homes import stored  # noqa: F401


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("sources")
    paths = [home / "north", home / "south"]
    for seed, path in enumerate(paths):
        write_simulated_recordings(path, n_patients=2, hours=0.1, seizures=1, sfreq=64, seed=seed)
    space = spread(window=4, power=2.0) | {"split": {"by": "source", "folds": 2}}
    run_here(home, "s", space, paths)
    return home


def test_the_page_names_the_sources_and_counts_patients(home):
    page = Page("s", home)
    assert {"Scores for each source", "The cost of missing channels", ALARMS} <= {*page.texts["h2"]}
    assert "north, south (detection)" in page.text
    assert (
        "Pooled over 4 patients, each predicted by a search that never saw its source" in page.text
    )
    assert "bootstrap over whole patients" in page.text
    assert "could not be drawn" not in page.text
    ticks = page.figures["Outer folds"][0]["layout"]["yaxis"]["ticktext"]
    assert ticks == ["north", "south", "pooled"]
    command = shlex.split(page.texts["pre"][0])
    assert command[3:7] == ["--data", str(home / "north"), "--data", str(home / "south")]


def test_each_outer_fold_keeps_its_own_rule(home, tmp_path):
    def missed(home):
        results = Results(Home(home), Home(home).open("s"))
        found = [m for m in all_mistakes(results.parts, results.corpus) if m.kind != FALSE_ALARM]
        assert {m.kind for m in found} <= {MISSED}
        sources = [results.corpus.entries[m.recording].source for m in found]
        return [sources.count(name) for name in ("north", "south")], results.test["sources"]

    counts, scored = missed(home)
    assert counts == [own["seizures"] - own["found"] for own in scored.values()]
    assert scored["south"]["found"]
    shutil.copytree(home / "sweeps", tmp_path / "sweeps")
    path = tmp_path / "sweeps/s/outer/1/trials/00000.json"
    record = json.loads(path.read_text())
    record["event_rule"]["threshold"] = 2.0
    path.write_text(json.dumps(record))
    assert missed(tmp_path)[0] == [counts[0], 2]


def test_traces_can_be_kept_out_and_their_signals_may_be_gone(tmp_path):
    one_channel(tmp_path, "shown", 1)
    one_channel(tmp_path, "private", 1, traces=False)
    assert "svg" in Page("shown", tmp_path).tags
    assert "svg" not in Page("private", tmp_path).tags
    for file in Home(tmp_path).signals.iterdir():
        file.write_bytes(file.read_bytes()[:1000])
    assert ".float32 is cut short" in Page("shown", tmp_path).text
    shutil.rmtree(Home(tmp_path).signals)
    assert "no longer holds the signals" in Page("shown", tmp_path).text


def test_a_sweep_of_an_earlier_format_still_has_its_report(stored, tmp_path):  # noqa: F811
    page = Page("old", tmp_path)
    assert {"Leaderboard", "Confusion matrix", "Methods"} <= {*page.texts["h2"]}
    assert "could not be drawn" not in page.text
    assert "got a copy" not in page.text
