"""What every registered method must do."""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.trainables._catalog.registry import get_method, method_names
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._graph.pipeline import Pipeline
from eegsweep.trainables._graph.step import SIGNAL, FittedStep, SignalSpec, Training

VARIANTS = [("baseline", {"classifier": "svm"}), ("baseline", {"classifier": "logistic"})]
SPEC = SignalSpec(128.0, ("C3", "C4", "CZ"), 256)


def rhythms(spec, seed, classes=(0, 1, 2), each=16):
    """Noise with a rhythm whose frequency tells the class."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(classes, each)
    phase = 2 * np.pi * (4 + 8 * labels[:, None, None]) * np.arange(spec.n_samples) / spec.sfreq
    windows = rng.normal(0, 10, (len(labels), len(spec.channels), spec.n_samples))
    windows += 40 * np.sin(phase + rng.uniform(0, 2 * np.pi, (*windows.shape[:2], 1)))
    return windows.astype(np.float32), labels


def fit(method, spec, windows, labels, seed=0, device="cpu"):
    nodes = method.nodes(spec)
    training = Training(labels, np.arange(len(labels)), n_classes=3, seed=seed, device=device)
    results = {SIGNAL: windows.copy()}
    for node in nodes:
        inputs = [results[name] for name in node.inputs]
        for rows in inputs:
            rows.flags.writeable = False
        if isinstance(node.step, FittedStep):
            node.step.fit(inputs, training)
        results[node.name] = node.step.transform(*inputs)
    return Pipeline(nodes)


@pytest.fixture(scope="module", params=[(name, {}) for name in method_names()] + VARIANTS, ids=str)
def method(request):
    name, params = request.param
    return get_method(name)(**params)


@pytest.fixture(scope="module")
def fitted(method):
    return fit(method, SPEC, *rhythms(SPEC, 0))


@pytest.fixture(scope="module")
def unseen():
    return rhythms(SPEC, 1)[0]


@pytest.mark.parametrize("spec", [SPEC, SignalSpec(173.61, ("EEG",), 87)], ids=["many", "one"])
def test_learns_a_separable_problem(method, spec):
    windows, labels = rhythms(spec, 1)
    if len(spec.channels) < method.least_channels:
        with pytest.raises(InputError, match="channels"):
            Trainable(type(method).__module__.split(".")[2]).nodes({}, spec)
        return
    probabilities = fit(method, spec, *rhythms(spec, 0)).predict_proba(windows)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert (probabilities.argmax(axis=1) == labels).mean() > 0.95


def test_repeats_under_a_seed(method, fitted, unseen):
    again = fit(method, SPEC, *rhythms(SPEC, 0))
    np.testing.assert_array_equal(again.predict_proba(unseen), fitted.predict_proba(unseen))


def test_stored_state_gives_the_same_probabilities(method, fitted, unseen):
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **fitted.get_state())
    file.seek(0)
    loaded = Pipeline(method.nodes(SPEC))
    loaded.set_state(dict(np.load(file)))
    np.testing.assert_array_equal(loaded.predict_proba(unseen), fitted.predict_proba(unseen))


def test_a_window_scores_the_same_alone_and_from_any_thread(fitted, unseen):
    with ThreadPoolExecutor(4) as threads:
        alone = np.concatenate(list(threads.map(fitted.predict_proba, unseen[:, None])))
    np.testing.assert_allclose(alone, fitted.predict_proba(unseen), atol=1e-5)


def test_fitting_leaves_the_cache_keys_alone(method, fitted):
    new = method.nodes(SPEC)
    assert [asdict(node.step) for node in fitted.nodes] == [asdict(node.step) for node in new]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_survives_flat_channels(method):
    windows, labels = rhythms(SPEC, 0)
    windows[:, 1] = 0.1
    pipeline = fit(method, SPEC, windows, labels)
    assert (pipeline.predict_proba(windows).argmax(axis=1) == labels).mean() > 0.95
    assert np.isfinite(pipeline.predict_proba(np.zeros_like(windows))).all()


@pytest.mark.parametrize("classes", [(0, 2), (1,)])
def test_an_absent_class_keeps_its_column(method, classes):
    windows, labels = rhythms(SPEC, 0, classes)
    probabilities = fit(method, SPEC, windows, labels).predict_proba(windows)
    assert probabilities.shape == (len(labels), 3)
    np.testing.assert_array_equal(probabilities.argmax(axis=1), labels)


def test_windows_that_are_too_short_are_refused(method):
    with pytest.raises(InputError, match="needs windows of at least"):
        method.nodes(SignalSpec(128.0, SPEC.channels, 2))


@pytest.mark.parametrize("name", method_names())
def test_every_parameter_is_documented(name):
    pages = (Path(__file__).parents[2] / f"docs/methods/{page}.md" for page in (name, "README"))
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert [field for field in get_method(name).model_fields if f"`{field}`" not in text] == []


def test_checking_a_setting_imports_neither_torch_nor_scikit_learn():
    script = f"""
import sys
from eegsweep.trainables._catalog.registry import get_method, method_names
from eegsweep.trainables._graph.step import SignalSpec
for name in method_names():
    get_method(name)().nodes({SPEC})
print(sorted({{"torch", "sklearn"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_mistyped_method_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'mmff'"):
        get_method("mmf")
