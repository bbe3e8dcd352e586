"""Stored sweeps made without Ray or MLflow, and a way to read their reports."""

import json
from contextlib import contextmanager
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from unittest.mock import patch

import numpy as np

import eegsweep
from eegsweep.search._loop.loop import Loop
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.worker import Worker
from eegsweep.store._home import Home
from tests.support import ESTIMATORS, run_loop, two_rhythms

MARKUP = "</script><b>x</b>&amp;"
FORMULA = "=1+1"


def _drive_here(home, sweep, problem, status, *_):
    worker = Worker(problem, home.signals, StepCache(home.cache, 10**9), "cpu")
    run_loop(Loop(sweep, problem, status, lambda: 0), worker)
    sweep.save_status(replace(status, state="finished"))


@contextmanager
def in_process():
    with (
        patch("eegsweep.api._run.drive", _drive_here),
        patch("eegsweep.api._ablate.drive", _drive_here),
        patch("eegsweep.evaluation._scores.bootstrap._RESAMPLES", 50),
        patch("os.fsync"),
    ):
        yield


def run_here(home, name, space, data, **options):
    with in_process():
        eegsweep.run(space, data, name=name, home=home, quiet=True, **options)
    return Home(home).open(name)


def spread(**params):
    return {"trainable": f"{ESTIMATORS}:spread", "params": params}


def witnesses(seed=0):
    """Of 12 patients. Channel 0 tells the class well, channel 1 less, and channel 2 not at all."""
    rng = np.random.default_rng(seed)
    labels, patients = np.arange(240) % 2, np.arange(240) // 20
    levels = rng.normal(labels[:, None] * [2.5, 1.5, 0], 1)
    return levels[..., None] + rng.normal(0, 0.01, (240, 3, 16)), labels, patients


def one_channel(home, name, channel, data=None, task=None, **keys):
    space = {"trainable": f"{ESTIMATORS}:one_channel", "params": {"channel": channel}}
    space |= {"split": {"folds": 3}} | keys
    return run_here(home, name, space, data or witnesses(), sfreq=16, task=task)


def full_sweep(home):
    """With every section, and with names that a page or a spreadsheet could take for code."""
    signals, labels = two_rhythms(72, 256)
    patients = [FORMULA, MARKUP, *(f"p{n}" for n in range(10))]
    classes = np.array([MARKUP, FORMULA])[labels]
    conditional = {"low": 1, "high": 999, "log": True, "when": {"fault": [None, MARKUP]}}
    families = {
        "wide": spread(
            power={"low": 0.2, "high": 6.0},
            fault=[None, [1, 2], MARKUP, FORMULA],
            ballast=conditional,
        ),
        "frail": spread(power=[1, 2], fault=[None, "raise"]),
    }
    space = {"families": families, "test": "nested", "ensemble": True, "sampler": "random"}
    space |= {"objectives": "parameters", "split": {"folds": 3}, "limits": {"parameters": 60}}
    data = (signals, classes, np.repeat(patients, 6))
    sweep = run_here(home, "full", space | {"pruner": "none"}, data, sfreq=32, trials=16)
    with in_process(), patch("eegsweep.api._leakage.update_mlflow"):
        eegsweep.leakage("full", home=home, quiet=True)
    return sweep


class Page(HTMLParser):
    def __init__(self, name=None, home=None, source=None):
        super().__init__()
        self.tags, self.texts, self.figures, self._open = set(), {}, {}, (None, [])
        self._heading = None
        if source is None:
            written = eegsweep.write_report(name, out=home / "report.html", home=home)
            source = Path(written["path"]).read_bytes()
        self.source = source.decode()
        self.feed(self.source)
        self.text = " ".join(text for texts in self.texts.values() for text in texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._open = tag, attributes

    def handle_data(self, data):
        tag, attributes = self._open
        if ("type", "application/json") in attributes:
            self.figures.setdefault(self._heading, []).append(json.loads(data))
        elif tag not in ("script", "style"):
            self.texts.setdefault(tag, []).append(data)
            self._heading = data if tag == "h2" else self._heading
