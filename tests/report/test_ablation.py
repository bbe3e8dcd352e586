"""Ablations, and the tables and figures that are made of sweeps."""

import copy
import csv
import json
import pickle
import re
import shlex
import subprocess
from html import unescape
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import yaml
from hypothesis import given, settings, strategies as st

import eegsweep
from eegsweep import InputError
from eegsweep.report._results import Results
from eegsweep.report._typesetting.sheet import Sheet
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search_spaces._around import grid_around
from eegsweep.search_spaces._load import load_space
from eegsweep.store._home import Home
from tests.report.sweeps import MARKUP, Page, in_process, one_channel, run_here, witnesses
from tests.result_types import faults
from tests.support import ESTIMATORS, cli

AWKWARD = r"a_b & 5% #1 $x$ {y} ~^\input<|>[z]* -- λ é 脳 `q` " + '"'
PARAMS = {
    "share": {"low": 0.0, "high": 1.0},
    "idle": [0, 1, 2],
    "mode": ["plain", AWKWARD],
    "extra": {"choices": [1, 2], "when": {"mode": AWKWARD}},
}
SPACE = {
    "trainable": f"{ESTIMATORS.with_name('dice.py')}:dice",
    "params": PARAMS,
    "split": {"folds": 3},
}
SHIPPED = {name: load_space(name) for name in ("mmff", "transformer_lstm", "auto")}


def ablate(home, *vary, sweep="s", **options):
    with in_process():
        return eegsweep.ablate(sweep, vary, home=home, quiet=True, **options)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("ablations")
    space = SPACE | {"first": {"share": 0.2, "idle": 1}}
    run_here(home, "s", space, witnesses(), sfreq=16, trials=1, seeds=1)
    return home


@pytest.fixture(scope="module")
def grid(home):
    return ablate(home, "share=0.9", "idle", seeds=3, name="grid", figures=home / "figures")


def test_a_planted_effect_is_found_and_an_idle_parameter_is_not(home, grid):
    assert faults(grid, eegsweep.Ablation) == []
    found = {(row["params"]["share"], row["params"]["idle"]): row for row in grid["rows"]}
    assert [*found] == [(share, idle) for share in (0.2, 0.9) for idle in (0, 1, 2)]
    assert [cell for cell, row in found.items() if row["p"] is None] == [(0.2, 1)]
    for (share, _), row in found.items():
        assert (row["significant"], row["params"]["mode"]) == (share == 0.9, "plain")
        assert row["difference"] == pytest.approx(row["mean"] - found[0.2, 1]["mean"])
        assert row["sd"] > 0
        assert row["winner"] or (row["interval"][1] < 0) == row["significant"]
    assert {path.name for path in (home / "figures").iterdir()} == {
        f"grid-ablation-{name}.{suffix}"
        for name in ("scores", "differences")
        for suffix in ("svg", "pdf")
    }


def test_more_cells_make_each_p_larger_and_each_interval_wider(home):
    few, more = (ablate(home, f"share={values}", seeds=1) for values in ("0.9", "0.9,0.95,1"))
    one, other = few["rows"][1], more["rows"][1]
    assert other["p"] == pytest.approx(3 * one["p"])
    assert other["interval"][0] < one["interval"][0]
    assert (one["p"] < 0.05, one["significant"]) == (True, False)
    assert "--seeds 3" in " ".join(few["notices"])
    parent = eegsweep.show("s", home=home)
    assert few["rows"][0]["mean"] == parent["best"]["validation"]["balanced_accuracy"]


def test_it_runs_on_the_sweeps_folds_and_reads_no_window_of_the_test(home):
    seen, fold_fit = set(), FoldData.fold_fit

    def watch(data, setting, fold, scored_rows, *more, **options):
        examples = data.windows(setting).examples
        seen.update(examples.groups[[*scored_rows, *examples.training_rows(fold)]].tolist())
        return fold_fit(data, setting, fold, scored_rows, *more, **options)

    with patch.object(FoldData, "fold_fit", watch):
        own = eegsweep.show(ablate(home, "idle")["name"], home=home)
    parent = Results(Home(home), Home(home).open("s"))
    assert seen == set(parent.split.final.train) != set(range(12))
    assert (own["split"]["folds"], own["test"]) == (parent.summary["split"]["folds"], None)


def test_a_failed_cell_is_named_and_a_conditional_parameter_wakes_with_its_parent(home):
    found = ablate(home, f"mode=broken,{json.dumps(AWKWARD)}", "extra", name="modes")
    cells = [(row["params"]["mode"], row["params"].get("extra")) for row in found["rows"]]
    assert cells == [(AWKWARD, 1), (AWKWARD, 2), ("plain", None)]
    assert "The cell mode=broken failed: ZeroDivisionError" in found["notices"][0]
    [command] = [text for text in Page("modes", home).texts["pre"] if text.startswith("eegsweep")]
    _, _, sweep, _, first, _, second, *_ = shlex.split(command)
    assert ablate(home, first, second, sweep=sweep)["rows"] == found["rows"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["shar"], "no such parameter. Did you mean 'share'"),
        (["share"], "continuous. List the values, like --vary share=0,1"),
        (["extra"], "not active in that trial.*Add --vary mode"),
        (["window"], "only the value null"),
        (["window=99"], "longer than every signal"),
        (["idle", "idle=3"], "varied twice"),
        (["idle,share"], "is not PARAM or PARAM=VALUES"),
        ([], "nothing to vary"),
    ],
)
def test_a_grid_that_cannot_run_is_refused_with_the_remedy(home, vary, words):
    before = Home(home).names()
    with pytest.raises(InputError, match=words):
        ablate(home, *vary)
    assert Home(home).names() == before


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sampled_from(["mmff", "transformer_lstm", "auto"]), st.randoms(use_true_random=False))
def test_a_grid_holds_the_setting_and_changes_only_what_varies_or_depends_on_it(name, rng):
    space = SHIPPED[name]
    lane = rng.choice([*space.lanes().values()])
    setting = rng.choice(lane.covering_settings())
    listed = [n for n in setting if 1 < (lane.params[n].count() or 0) <= 6]
    varied = rng.sample(listed, min(2, len(listed)))
    grid, cell = grid_around(space, setting, dict.fromkeys(varied), {})
    assert cell == {name: value for name, value in setting.items() if name != "family"}
    cells = list(grid.grid())
    assert cell in cells
    for other in cells:
        assert {n for n in other.keys() & cell.keys() if other[n] != cell[n]} <= {*varied}
    for name in varied:
        assert (
            len({repr(each[name]) for each in cells if name in each}) == lane.params[name].count()
        )


def test_an_ablations_table_has_every_cell_in_each_format(home, grid):
    rows = list(csv.DictReader(eegsweep.table("grid", format="csv", home=home)["text"].split("\n")))
    assert [float(row["mean"]) for row in rows] == [row["mean"] for row in grid["rows"]]
    assert [row["p"] == "" for row in rows] == [row["winner"] for row in grid["rows"]]
    text = cli("table", "grid", "--home", home).stdout
    for row in grid["rows"]:
        assert f"{100 * row['mean']:.1f} ± {100 * row['sd']:.1f}" in text
    assert "Of 5 other cells, 3 are worse than the winner's" in text


@pytest.fixture(scope="module")
def others(home):
    signals, labels, patients = witnesses(1)
    one_channel(home, "good", 0)
    one_channel(home, "poor", 1, test="none")
    one_channel(home, "elsewhere", 0, (signals, np.array([AWKWARD[:20], "b"])[labels], patients))
    return ["s", "good", "poor", "elsewhere"]


def test_a_table_sets_methods_against_data_and_hides_no_sweep(home, others):
    found = eegsweep.table(others, home=home)
    assert faults(found, eegsweep.Table) == []
    lines = [line for line in found["text"].splitlines() if line.startswith("|")]
    _, _, *rows = ([cell.strip() for cell in line[1:-1].split(" | ")] for line in lines)
    test = eegsweep.show("good", home=home)["test"]
    numbers = (100 * each for each in (test["scores"]["balanced_accuracy"], *test["interval"]))
    shown = "{:.1f} ({:.1f} to {:.1f})".format(*numbers)
    assert rows[1] == ["estimators.py:one_channel (good)", shown, "–"]
    assert (rows[2][1].endswith("(validation)"), rows[3][1], len(rows)) == (True, "–", 4)
    assert "flatters it, in poor." in found["text"]


def test_the_papers_figure_is_only_beside_its_whole_data_and_its_task(real_data, tmp_path):
    space = {"trainable": f"{ESTIMATORS}:spread", "split": {"folds": 2}, "seeds": 1}
    for name, task in (("its", "S,Z"), ("other", "S,O")):
        sweep = run_here(tmp_path, name, space, real_data / "bonn.zip", task=task)
        stored = json.loads((path := sweep.folder / "sweep.json").read_text())
        stored["space"]["trainable"] = "pamfc"  # which would take long to train
        path.write_text(json.dumps(stored))
    found = eegsweep.table("its", "other", home=tmp_path)
    assert [each["paper"] for each in found["scores"]] == [0.9943, None]
    assert "99.43 (accuracy, by window)" in found["text"]
    with patch.dict("eegsweep.search_spaces._papers._WHOLE", bonn=(0, 3.4)):
        assert eegsweep.table("its", home=tmp_path)["scores"][0]["paper"] is None


@pytest.mark.system
def test_the_latex_compiles_with_no_package_whatever_the_names(home, grid, others, tmp_path):
    names, letters = [AWKWARD, "[a]", "*"], map(chr, [*range(1, 1000), 0x2028, 0x1F9E0])
    awkward = Sheet(AWKWARD, ["\n".join(names), "b"], [[name, name] for name in names], [*letters])
    text = eegsweep.table("grid", *others, format="latex", home=home)["text"] + awkward.latex()
    source = f"\\documentclass{{article}}\\begin{{document}}\n{text}\\end{{document}}\n"
    (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=200)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


def test_every_figure_of_a_report_is_saved_with_its_labels_as_text(full_home, tmp_path):
    written = eegsweep.write_report("full", out=tmp_path / "r", figures=tmp_path, home=full_home)
    page, saved = Page(source=(tmp_path / "r").read_bytes()), [*map(Path, written["figures"])]
    n_traces = page.source.count('<svg class="eeg"')
    assert len(set(saved)) == 2 * (sum(map(len, page.figures.values())) + n_traces)
    assert n_traces
    assert {path.read_bytes()[:5] for path in saved if path.suffix == ".pdf"} == {b"%PDF-"}
    matrix = (tmp_path / "confusion-matrix.svg").read_text()
    assert MARKUP in map(unescape, re.findall(r">([^<]*)</text>", matrix))


def test_a_result_prints_briefly_and_stays_a_dict(full_home):
    result = eegsweep.show("full", home=full_home)
    plain = json.loads(json.dumps(result))
    assert len(repr(result)) < 2500 < 10_000 < len(repr(plain))
    score = f"{result['test']['scores']['balanced_accuracy']:.4f}"
    assert all(score in text for text in (str(result), result._repr_html_()))
    assert "<b>" not in result._repr_html_()
    for again in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert again == result == plain
    assert yaml.safe_load(yaml.safe_dump(result)) == plain


def test_the_out_of_fold_rows_give_the_validation_score_and_hold_no_test_group(home):
    rows, summary = eegsweep.out_of_fold("s", home=home), eegsweep.show("s", home=home)
    recalls = (rows["label"] == rows["predicted"]).groupby(rows["label"]).mean()
    assert recalls.mean() == pytest.approx(summary["best"]["validation"]["balanced_accuracy"])
    folds = [sorted(own) for own in rows.groupby("fold")["patient"].unique()]
    assert folds == [*map(sorted, summary["split"]["folds"])]
    assert rows.equals(eegsweep.out_of_fold("s:0", home=home))
