"""The tasks that are recorded. Each has a finite space, of which every setting is run."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.posing import FOUR_SETS, SMALL_MONTAGE, pose, stays
from eegsweep.search import Problem
from eegsweep.search_spaces import Setting, load_space, setting_with
from eegsweep.store import Home

_WINDOWS = [4, 8, 16, None]
_ALL = ["bands", "multi_domain", "amplitudes", "entropy", "spectrum", "rhythm"]
_SVM = {"classifier": "svm", "svm_c": [10.0, 1.0], "svm_gamma": [1.0, 0.3]}
_BRIEF = {"anneal": True, "patience": None, "epoch_windows": 1024, "batch_size": 64}


def _family(trainable: str, **params: Any) -> dict[str, Any]:
    return {"trainable": trainable, "params": {"overlap": 0, "balance": 5} | params}


def _when(classifier: str, *choices: float) -> dict[str, Any]:
    return {"choices": list(choices), "when": {"classifier": classifier}}


# The families of `auto`, with a few values in place of each range.
_FAMILIES = {
    "baseline": _family(
        "baseline",
        window=[4, 16],
        classifier=["extra_trees", "svm", "logistic"],
        min_leaf=_when("extra_trees", 1),
        max_features=_when("extra_trees", 0.3),
        svm_c=_when("svm", 10.0, 1.0, 100.0),
        svm_gamma=_when("svm", 1.0, 0.3),
        logistic_c=_when("logistic", 0.1, 0.01),
    ),
    "multiview": _family(
        "multiview",
        window=[16, 4],
        views=load_space("multiview").params["views"].extremes(),
        penalty=0.05,
    ),
    "minirocket": _family(
        "rocket",
        window=_WINDOWS,
        variant="mini",
        kernels=10000,
        normalise=[False, True],
        biases="generic",
    ),
    "pooled_svm": _family(
        "features",
        window=_WINDOWS,
        groups=[_ALL, ["bands", "spectrum", "rhythm"], ["spectrum"]],
        spectrum_frame=0.5,
        **_SVM,
    ),
    "pooled_trees": _family(
        "features",
        window=[4, 16],
        groups=[_ALL, ["spectrum"]],
        spectrum_frame=0.5,
        classifier="extra_trees",
        min_leaf=1,
        max_features=0.1,
    ),
    "by_channel": _family(
        "features",
        window=[4, 16],
        groups=[["bands"], ["spectrum"]],
        channel_features="each",
        classifier=["ridge", "svm"],
        svm_c=_when("svm", 10.0),
        svm_gamma=_when("svm", 1.0),
    ),
    "channelwise": _family(
        "channelwise", window=[4, 8, 16], width=48, feature_noise=0.6, relearn=False, epochs=16
    ),
    "riemann": _family(
        "riemann",
        window=[8, 16, 4],
        bands=["clinical", "broad"],
        shrinkage=0.05,
        classifier=["ridge", "svm"],
        svm_c=_when("svm", 10.0),
        svm_gamma=_when("svm", 1.0),
    ),
    "multirocket": _family(
        "rocket",
        window=[8, 16],
        variant="multi",
        kernels=2500,
        normalise=[True, False],
        biases="generic",
    ),
    "tsfa": _family(
        "tsfa",
        window=4,
        highpass=0.5,
        lowpass=50,
        temporal_input="spectra",
        steps=4,
        hidden=16,
        fusion="cross_attention",
        learning_rate=0.005,
        epochs=8,
        **_BRIEF,
    ),
    "transformer_lstm": _family(
        "transformer_lstm",
        window=8,
        denoising="none",
        top_k=15,
        width=16,
        heads=2,
        layers=1,
        lstm_layers=1,
        feed_forward=2,
        dropout=0.0,
        feature_noise=0.1,
        learning_rate=0.01,
        weight_decay=0.05,
        epochs=15,
        **_BRIEF,
    ),
    "cnn_lstm": _family(
        "cnn_lstm",
        window=4,
        stft_window=1,
        filters=12,
        lstm_width=16,
        learning_rate=0.01,
        epochs=12,
        epoch_windows=512,
    ),
    "mmff": _family(
        "mmff",
        window=None,
        gpca_landmarks=128,
        stft_window=64,
        stft_step=16,
        sampen_overlap=0.6,
        fusion="self_attention",
        svm_c=[1.0, 10.0],
        epochs=12,
        epoch_windows=1024,
    ),
}
_AUTO = {"families": _FAMILIES, "ensemble": True, "starts": True, "test": "nested"}
_LONG = {
    "families": {
        name: _family(each["trainable"], **each["params"] | narrowed)
        for name, narrowed in {
            "baseline": {"svm_c": _when("svm", 10.0), "svm_gamma": _when("svm", 1.0)},
            "multiview": {},
            "minirocket": {"window": [4, 16], "normalise": False},
            "pooled_svm": {"window": [4, 16], "svm_c": 10.0},
            "pooled_trees": {},
            "channelwise": {"window": [4, 16]},
            "riemann": {"window": 8, "bands": "clinical"},
        }.items()
        for each in [_FAMILIES[name]]
    },
    "ensemble": True,
}
_MMFF = {
    "params.gpca_sigma": [5, 2],
    "params.stft_step": 8,
    "params.sampen_window": 64,
    "params.sampen_overlap": 0.8,
    "params.sampen_r": 0.15,
    "params.fusion": ["self_attention", "concat", "dynamic"],
    "params.heads": {"choices": [6], "when": {"fusion": "self_attention"}},
    "params.svm_c": [1.0, 0.3, 3.0, 30.0],
    "params.svm_gamma": [0.3, 0.05, 1.0],
}


def _first(family: str, **changes: Any) -> Setting:
    own = load_space(_AUTO).lanes()[family]
    return setting_with(own.params, own.first_setting() | changes)


# What a careful user might run with no search at all. The first is plain band power.
NINE = [
    _first("baseline"),
    _first("pooled_svm"),
    _first("pooled_trees"),
    _first("pooled_svm", window=16, groups=["spectrum"]),
    _first("minirocket", window=16),
    _first("minirocket"),
    _first("multirocket"),
    _first("riemann"),
    _first("channelwise"),
]
VIEWS = [_first("multiview", views=each) for each in _FAMILIES["multiview"]["params"]["views"]]


class Task(NamedTuple):
    space: Any
    sets: tuple[str, ...]  # none stands for long simulated recordings
    overrides: dict[str, Any]

    def pose(self, home: Home) -> Problem:
        sets: tuple[str | Path, ...] = self.sets or (stays(home, 4, **SMALL_MONTAGE),)
        return pose(self.space, sets, home, self.overrides)


REAL = {
    "bonn": Task(_AUTO, ("bonn.zip",), {}),
    "chbmit-clips": Task(_AUTO, ("chbmit-clips",), {}),
    "siena-clips": Task(_AUTO, ("siena-clips",), {}),
    "guinea-bissau": Task(_AUTO, ("guinea-bissau",), {}),
    "adhd": Task(_AUTO, ("adhd",), {}),
}
if os.environ.get("FOUR_SETS"):  # they are by far the slowest to record
    REAL["four-sets"] = Task(_AUTO, FOUR_SETS, {})
# Parts of one task, which show what the search does with few patients.
FEW = {
    f"six-{name}": Task(_AUTO, ("chbmit-clips",), {"patients": patients})
    for name, patients in {
        "a": ["chb01", "chb04", "chb08", "chb12", "chb16", "chb22"],
        "b": ["chb02", "chb06", "chb10", "chb14", "chb18", "chb01"],
    }.items()
}
TASKS = REAL | FEW | {"mmff": Task("mmff", ("bonn.zip",), _MMFF), "long": Task(_LONG, (), {})}
