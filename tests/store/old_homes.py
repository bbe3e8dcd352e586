"""Homes that earlier releases wrote, kept as text. Never write one again: add the next.

When a format changes: python -m tests.store.old_homes NAME
"""

import base64
import json
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np

import eegsweep
from eegsweep.search._problem.messages import Job
from tests.support import pose, segments, worker_for

FOLDER = Path(__file__).with_name("homes")
LABELS = np.arange(24) % 2
# Whole numbers from a formula, which no library's version can change.
SIGNALS = (np.arange(24 * 2 * 128).reshape(24, 2, 128) ** 3 % 101 - 50) * (
    4 + LABELS[:, None, None]
)
SPACE = {
    "test": "nested",
    "ensemble": True,
    "split": {"folds": 2},
    "families": {"a": {"trainable": "baseline", "params": {"trees": 2, "min_leaf": [1, 2, 3, 4]}}},
}
# Every method, as small as it can be.
_BRIEF = {"epochs": 2}
TINY = [
    ("baseline", {"classifier": "svm", "highpass": 1, "notch": 20}),
    ("baseline", {"classifier": "logistic"}),
    ("features", {"classifier": "ridge"}),
    ("riemann", {}),
    ("rocket", {"kernels": 168}),
    ("rocket", {"kernels": 168, "variant": "multi", "normalise": True}),
    (
        "mmff",
        _BRIEF
        | {"width": 2, "heads": 1, "stft_window": 8, "gpca_landmarks": 8, "gpca_components": 2},
    ),
    ("transformer_lstm", _BRIEF | {"width": 4, "heads": 1, "top_k": 3}),
    ("pamfc", _BRIEF | {"width": 2, "heads": 1, "length": 4}),
    ("channelwise", _BRIEF | {"width": 2, "groups": ["bands"]}),
    ("tsfa", _BRIEF | {"hidden": 2}),
    ("cnn_lstm", _BRIEF | {"filters": 2, "lstm_width": 2, "hidden_width": 2}),
    ("multiview", {"views": ["spectra", "scattering", "covariances", "synchrony", "channels"]}),
]


def write(name):
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "home")
        summary = eegsweep.run(SPACE, (SIGNALS, LABELS), sfreq=64, name="old", trials=2, home=home)
        models = {"winner": next(home.glob("sweeps/old/models/*"))}
        for number, (method, params) in enumerate(TINY):
            problem = pose(segments(SIGNALS, LABELS, 64.0), Path(scratch), {"trainable": method})
            folder = models[f"{method}{number}"] = home / "models" / f"{method}{number}"
            worker_for(problem, Path(scratch)).refit(Job(0, params, True)).model.save(folder)
        kept = [p for top in ("sweeps", "signals", "models") for p in (home / top).rglob("*")]
        stored = {
            "summary": {key: summary[key] for key in ("trials", "split", "test")},
            "probabilities": {
                str(folder.relative_to(home)): eegsweep.load_model(folder)
                .predict_proba(SIGNALS[:4])
                .tolist()
                for folder in models.values()
            },
            "files": {
                str(path.relative_to(home)): _as_text(path)
                for path in sorted(kept)
                if path.is_file() and path.name != "runs.json"  # MLflow's database is not kept
            },
        }
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{name}.json").write_text(json.dumps(stored, indent=1) + "\n")


def _as_text(path):
    if path.suffix in (".json", ".log"):
        return path.read_text()
    return base64.b64encode(zlib.compress(path.read_bytes(), 9)).decode()


def unpack(file, home):
    stored = json.loads(file.read_text())
    for name, text in stored["files"].items():
        (path := home / name).parent.mkdir(parents=True, exist_ok=True)
        is_text = path.suffix in (".json", ".log")
        path.write_bytes(text.encode() if is_text else zlib.decompress(base64.b64decode(text)))
    return stored


if __name__ == "__main__":
    write(sys.argv[1])
