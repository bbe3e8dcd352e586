"""A few steps of each shipped network on a device, against the same on the CPU."""

from typing import Any

import numpy as np

from eegsweep.trainables import (
    SIGNAL,
    FittedStep,
    Pipeline,
    SignalSpec,
    Training,
    get_method,
    method_names,
)

SPEC = SignalSpec(128.0, ("FP1-F7", "F7-T7", "FP2-F8", "F8-T8"), 512)
_BRIEF = {"epochs": 2, "patience": None, "batch_size": 8}
_ANSWERS_APART = 0.05
_LOSSES_APART = 0.5  # of the CPU's: dropout draws other numbers on a GPU


def shipped_networks() -> list[str]:
    return [name for name in method_names() if get_method(name).uses_gpu]


def fault_of(name: str, device: str) -> str | None:
    rng, labels = np.random.default_rng(0), np.arange(16) % 2
    waves = 20 * np.sin(np.arange(SPEC.n_samples) * (0.2 + 0.6 * labels[:, None, None]))
    windows = (waves + rng.normal(0, 10, (16, 4, SPEC.n_samples))).astype(np.float32)
    method = get_method(name)(**_BRIEF)
    try:
        trained, loss = fit_method(method, windows, labels, device)
        _, usual_loss = fit_method(method, windows, labels, "cpu")
        loaded = Pipeline(method.nodes(SPEC))
        loaded.set_state(trained.get_state())
        gap = np.abs(trained.predict_proba(windows) - loaded.predict_proba(windows)).max()
    except Exception as error:
        return f"{name} fails: {str(error).partition(chr(10))[0]}"
    if not gap <= _ANSWERS_APART:
        return f"{name} gives probabilities {gap:.2f} from those of the same weights on the CPU"
    if not abs(loss - usual_loss) <= _LOSSES_APART * usual_loss:
        return f"{name} has a loss of {loss:.3g}, and {usual_loss:.3g} on the CPU"
    return None


def fit_method(
    method: Any, windows: np.ndarray, labels: np.ndarray, device: str
) -> tuple[Pipeline, float]:
    nodes, results, epochs = method.nodes(SPEC), {SIGNAL: windows}, list[dict[str, float]]()
    training = Training(labels, np.arange(len(labels)), 2, 0, device, epochs.append)
    for node in nodes:
        inputs = [results[each] for each in node.inputs]
        if isinstance(node.step, FittedStep):
            node.step.fit(inputs, training)
        results[node.name] = node.step.transform(*inputs)
    return Pipeline(nodes), float(np.mean([each["loss"] for each in epochs]))
