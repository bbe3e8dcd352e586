"""A user's files, fitted in this process as a worker would."""

import json
import subprocess
import sys
from textwrap import dedent

from eegsweep.search._problem.messages import Job
from tests.signal_files import write_files
from tests.support import pose, segments, two_rhythms, worker_for

# Its probabilities are what `answer()` gives when it predicts, so they show which code ran.
CONSTANT = """
import numpy as np

class Constant:
    def fit(self, windows, labels):
        pass

    def predict_proba(self, windows):
        return np.tile([answer(), 1 - answer()], (len(windows), 1))

def build():
    return Constant()
"""


def posed(folder, code, function="build", **keys):
    write_files(folder / "code", {name: dedent(text) for name, text in code.items()})
    space = {"trainable": f"{folder}/code/mine.py:{function}", "split": {"folds": 2}, **keys}
    return pose(segments(*two_rhythms()), folder, space)


def refitted(problem, folder, **params):
    return worker_for(problem, folder).refit(Job(0, params, True))


def served(model, folder):
    """Its answers in a new process, in an empty folder."""
    model.save(folder / "model")
    (empty := folder / "empty").mkdir()
    script = (
        "import eegsweep, json, sys; "
        "print(eegsweep.load_model(sys.argv[1]).predict_proba(json.load(sys.stdin)).tolist())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, folder / "model"],
        input=json.dumps(two_rhythms(4)[0].tolist()),
        cwd=empty,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
