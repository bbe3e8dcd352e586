"""A user's code behaves as in plain Python, and is frozen with its sweep."""

import pickle
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import eegsweep
from eegsweep.search._problem.problem import Problem
from eegsweep.trainables._fitted.model import Model
from eegsweep.trainables._users.function import UserFunction
from tests.signal_files import write_files
from tests.support import run_trial, two_rhythms, worker_for
from tests.trainables.users.support import CONSTANT, posed, refitted, served

WINDOWS = two_rhythms(2)[0]
WAYS = {
    "at the top": ("from helper import answer", "helper.py"),
    "with no __init__": ("from nets.deep.helper import answer", "nets/deep/helper.py"),
    "while predicting": ("def answer():\n import helper\n return helper.answer()", "helper.py"),
    "by a computed name": (
        "import importlib\ndef answer(): return importlib.import_module('hel' + 'per').answer()",
        "helper.py",
    ),
    "through sys.path": (
        "import sys, pathlib\nsys.path.insert(0, str(pathlib.Path(__file__).parent / 'lib'))\n"
        "def answer():\n import helper\n return helper.answer()",
        "lib/helper.py",
    ),
    "named as a standard module": ("from statistics import answer", "statistics.py"),
}


def files_of(way, value):
    line, path = WAYS[way]
    return {"mine.py": line + CONSTANT, path: f"def answer(): return {value}"}


def answer_of(model):
    return round(float(model.predict_proba(WINDOWS)[0, 0]), 3)


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_changes_nothing_in_a_sweep_and_all_of_the_next(tmp_path, way):
    first, modules, path = posed(tmp_path, files_of(way, 0.25)), dict(sys.modules), [*sys.path]
    second = posed(tmp_path, files_of(way, 0.75))
    shutil.rmtree(tmp_path / "code")
    resumed = Problem.from_dict(first.to_dict(), first.space, 0)
    models = [Model(refitted(each, tmp_path).model) for each in (resumed, second)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer_of, models * 4)) == [0.25, 0.75] * 4
    assert all(sys.modules.get(n) is modules.get(n) for n in ("mine", "helper", "nets"))
    assert not hasattr(sys.modules.get("statistics"), "answer")
    assert not [entry for entry in sys.path if entry not in path and "eegsweep-code" in entry]


@pytest.mark.parametrize("way", ["with no __init__", "through sys.path"])
def test_it_is_served_once_the_code_is_gone(tmp_path, way):
    stored = refitted(posed(tmp_path, files_of(way, 0.25)), tmp_path).model
    shutil.rmtree(tmp_path / "code")
    assert served(stored, tmp_path)[0] == [0.25, 0.75]


def test_the_callers_own_module_of_the_same_name_is_neither_used_nor_lost(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "helper", pytest)
    problem = posed(tmp_path, files_of("while predicting", 0.25))
    assert answer_of(Model(refitted(problem, tmp_path).model)) == 0.25
    assert sys.modules["helper"] is pytest


def test_only_what_it_can_import_is_copied(tmp_path):
    files = {"mine.py": "def f():\n import parts.a", "parts/a.py": "from . import b\nimport far"}
    files |= {"parts/b.py": "", "far.py": "", "secrets_of_mine.py": ""}
    files |= {"env/pyvenv.cfg": "", "env/lib/x.py": ""}
    write_files(tmp_path, files)
    assert [*UserFunction.read(f"{tmp_path}/mine.py:f").neighbours] == [
        "far.py",
        "parts/a.py",
        "parts/b.py",
    ]
    write_files(tmp_path, {"far.py": "import importlib"})
    copied = UserFunction.read(f"{tmp_path}/mine.py:f").neighbours
    assert ("secrets_of_mine.py" in copied, "env/lib/x.py" in copied) == (True, False)


def test_child_processes_run_each_sweeps_own_modules(tmp_path):
    through_joblib = (
        "import helper, joblib\n"
        "def answer(): return joblib.Parallel(2)(joblib.delayed(helper.answer)() for _ in 'ab')[0]"
    )
    for value in (0.25, 0.75):
        files = {"mine.py": through_joblib + CONSTANT, "helper.py": f"def answer(): return {value}"}
        scored = run_trial(worker_for(posed(tmp_path, files), tmp_path), {})
        assert scored.predictions.probabilities[0, 0] == value, scored.record.error


def test_relative_paths_start_where_the_sweep_did(tmp_path, monkeypatch):
    write_files(tmp_path, {"here.txt": "0.25", "code/beside.txt": "0.5"})
    reads = (
        "import pathlib\nVALUE = float(open('here.txt').read())\n"
        "VALUE *= float((pathlib.Path(__file__).parent / 'beside.txt').read_text())\n"
        "def answer(): return VALUE"
    )
    monkeypatch.chdir(tmp_path)
    problem = posed(tmp_path, {"mine.py": reads + CONSTANT})
    monkeypatch.chdir(tmp_path / "signals")
    assert served(refitted(problem, tmp_path).model, tmp_path)[0][0] == 0.125


def test_listed_files_are_frozen_and_travel(tmp_path, monkeypatch):
    write_files(tmp_path, {"tables/here.txt": "0.25", "code/beside.txt": "0.5"})
    reads = (
        "import pathlib\nHERE = pathlib.Path(__file__).resolve().parent\n"
        "def answer():\n"
        " return float(open('tables/here.txt').read()) * float((HERE / 'beside.txt').read_text())"
    )
    monkeypatch.chdir(tmp_path)
    problem = posed(tmp_path, {"mine.py": reads + CONSTANT}, files=["tables", "code/*.txt"])
    write_files(tmp_path, {"tables/here.txt": "0", "code/beside.txt": "0"})
    stored = refitted(problem, tmp_path).model
    shutil.rmtree(tmp_path / "code")
    assert served(stored, tmp_path)[0][0] == 0.125
    with pytest.raises(eegsweep.InputError, match=r"lists .*gone.txt under files"):
        posed(tmp_path, {"mine.py": CONSTANT}, files=["gone.txt"])


def test_a_module_that_cannot_be_pickled_whole_is_imported_again(tmp_path):
    helper = "import threading\nLOCK = threading.Lock()\ndef answer():\n with LOCK: return 0.25"
    problem = posed(
        tmp_path, {"mine.py": "from helper import answer" + CONSTANT, "helper.py": helper}
    )
    model = Model(refitted(problem, tmp_path).model)
    assert answer_of(model) == 0.25
    assert pickle.loads(pickle.dumps(problem.trainables)) == problem.trainables


def test_a_script_that_sweeps_itself_is_told_of_the_guard(tmp_path):
    script = (
        CONSTANT + "import eegsweep\neegsweep.run({'trainable': __file__ + ':build'}, 'simulated')"
    )
    with pytest.raises(eegsweep.InputError, match=r"(?s)mine.py, line 14.*__main__"):
        posed(tmp_path, {"mine.py": script})


def test_a_traceback_names_the_users_own_files(tmp_path):
    files = {"mine.py": "from helper import answer" + CONSTANT, "helper.py": "def answer(): 1 / 0"}
    error = run_trial(worker_for(posed(tmp_path, files), tmp_path), {}).record.error
    assert f'"{tmp_path}/code/helper.py", line 1' in error


@pytest.mark.parametrize(
    ("row", "remedy"),
    [
        ([-0.1, -2.4], "exponential"),
        ([2.0, -1.0], "softmax"),
        ([0.9, 0.4], "Divide"),
        ([0, 0], "Divide"),
    ],
)
def test_output_that_is_no_probability_fails_the_trial(tmp_path, row, remedy):
    code = CONSTANT.replace("[answer(), 1 - answer()]", str(row))
    record = run_trial(worker_for(posed(tmp_path, {"mine.py": code}), tmp_path), {}).record
    assert record.state == "failed"
    assert remedy in record.error


def test_a_function_from_a_notebook_takes_its_helper_as_it_is_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    write_files(tmp_path, {"nb_helper.py": "def answer(): return 0.25"})
    cell = {"__name__": "a_notebook"}
    exec("from nb_helper import answer" + CONSTANT, cell)
    write_files(tmp_path, {"nb_helper.py": "def answer(): return 0.875"})
    function = UserFunction.given("given.py:build", cell["build"], [])
    (tmp_path / "nb_helper.py").unlink()
    with function.running():
        np.testing.assert_equal(function.load()().predict_proba(WINDOWS)[0], [0.875, 0.125])
    assert sys.modules.pop("nb_helper").answer() == 0.25
