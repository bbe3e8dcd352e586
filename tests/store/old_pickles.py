"""Pickles that earlier releases made, kept as text. Never write one again: add the next.

When a public name or a model's attributes move: python -m tests.store.old_pickles NAME
"""

import base64
import json
import pickle
import sys
import tempfile
import zlib
from pathlib import Path

import cloudpickle

import eegsweep
from tests.store import old_homes

FOLDER = Path(__file__).with_name("pickles")
# A user's model that holds our functions, and a model of ours as its first stage.
_STACKED = """
import numpy as np
import eegsweep
from eegsweep.features import mic, sample_entropy

class Stacked:
    def __init__(self):
        self.first = eegsweep.load_model({first!r})
        self.kinds = eegsweep.Model, eegsweep.InputError

    def fit(self, signals, labels):
        pass

    def predict_proba(self, signals):
        entropy = [sample_entropy(x[0], r=0.5) + mic(x[0], x[1]) for x in signals]
        odds = self.first.predict_proba(signals) + np.outer(entropy, [0.1, 0.2])
        return odds / odds.sum(axis=1, keepdims=True)

def make():
    return Stacked()
"""


def write(name):
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "old")
        old = old_homes.unpack(old_homes.FOLDER / "format1.json", home)
        models = {folder: eegsweep.load_model(home / folder) for folder in old["probabilities"]}
        eegsweep.simulate(edfs := Path(scratch, "edfs"), patients=3, hours=0.25, seizures=1)
        detector = _winner("baseline", edfs, Path(scratch, "detector"))
        source = Path(scratch, "stacked.py")
        source.write_text(_STACKED.format(first=str(home / "models" / "baseline1")))
        data = old_homes.SIGNALS, old_homes.LABELS
        users = _winner(f"{source}:make", data, Path(scratch, "user"), sfreq=64)
        models["user"] = eegsweep.load_model(users)
        names = {name: getattr(eegsweep, name) for name in eegsweep.__all__}
        names |= {f"features.{n}": getattr(eegsweep.features, n) for n in eegsweep.features.__all__}
        stored = {
            "names": _pack(pickle.dumps(names)),
            "models": {key: _pack(cloudpickle.dumps(model)) for key, model in models.items()},
            "detector": _pack(pickle.dumps(eegsweep.load_model(detector))),
            "user_files": {path.name: _pack(path.read_bytes()) for path in users.iterdir()},
            "probabilities": {
                key: model.predict_proba(old_homes.SIGNALS[:4]).tolist()
                for key, model in models.items()
            },
        }
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{name}.json").write_text(json.dumps(stored, indent=1) + "\n")


def _winner(trainable, data, home, **options):
    params = {"trees": 2, "min_leaf": 50} if trainable == "baseline" else {}
    space = {"trainable": trainable, "split": {"folds": 2}, "params": params}
    eegsweep.run(space, data, name="old", trials=1, home=home, **options)
    return next(home.glob("sweeps/old/models/*"))


def _pack(content):
    return base64.b64encode(zlib.compress(content, 9)).decode()


def unpack(text):
    return zlib.decompress(base64.b64decode(text))


if __name__ == "__main__":
    write(sys.argv[1])
