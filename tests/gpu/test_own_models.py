"""A user's modules and estimators on a GPU."""

import numpy as np
import pytest

from eegsweep.search._problem.messages import Job
from eegsweep.search._ray.devices import gives_module
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.worker import Worker
from tests.support import two_rhythms
from tests.trainables.users.support import posed, served

CODE = """
import numpy as np, torch
from torch import nn

class Spectrum(nn.Module):
    "It has no predict_proba, and over 200,000 weights."

    def __init__(self):
        super().__init__()
        self.first, self.last = nn.Conv1d(1, 1, 1), nn.Linear(1000, 2)
        self.wide = nn.Linear(257, 1000)

    def forward(self, windows):
        return self.last(self.wide(torch.fft.rfft(self.first(windows)[:, 0]).abs() / 20))

class Guess:
    def fit(self, windows, labels):
        pass

    def predict_proba(self, windows):
        return np.full((len(windows), 2), 0.5)

class Linear:
    def __init__(self, device):
        self.name, self.text, self.device = device, str(device), torch.device(device)

    def fit(self, windows, labels):
        self.layer, rows = nn.Linear(8, 2).to(self.name), torch.tensor(windows[:, 0, :8])
        self.scale, self.same = rows.to(self.device).std(dim=0), self.layer.weight
        self.optimiser = torch.optim.SGD(self.layer.parameters(), 0.1, momentum=0.9)
        self.layer(rows.to(self.name)).square().mean().mul(1e-3).backward()
        self.optimiser.step()

    def predict_proba(self, windows):
        assert self.same is self.layer.weight
        rows = torch.tensor(windows[:, 0, :8], device=self.device).to(self.text)
        rows = rows.cuda() if self.name == "cuda" else rows
        return self.layer(rows / self.scale).softmax(dim=1).detach().cpu().numpy()

def either(kind):
    return Spectrum() if kind == "module" else Guess()

def estimator(device):
    return Linear(device)
"""


def on_gpu(problem, folder):
    return Worker(problem, folder / "signals", StepCache(folder / "cache", 10**9), "cuda")


@pytest.mark.parametrize(
    ("kind", "uses_gpu", "device"),
    [("module", True, "cuda"), ("module", False, "cpu"), ("estimator", True, "cpu")],
)
def test_what_the_function_returns_decides_and_the_record_says(tmp_path, kind, uses_gpu, device):
    problem = posed(tmp_path, {"mine.py": CODE}, "either")
    setting = {"kind": kind} | ({"epochs": 2} if kind == "module" else {})
    assert gives_module(problem, [setting]) == (kind == "module")
    *_, scored = on_gpu(problem, tmp_path).run_trial(Job(0, setting, uses_gpu=uses_gpu))
    assert (scored.record.error, scored.record.device.split()[0]) == (None, device)


def test_an_estimator_that_takes_the_device_is_served_with_no_gpu(tmp_path, monkeypatch):
    problem = posed(tmp_path, {"mine.py": CODE}, "estimator", test="holdout")
    worker, windows = on_gpu(problem, tmp_path), two_rhythms(4)[0]
    final = worker._rungs[-1].fold_fit({}, problem.split.final, np.empty(0, np.int64))
    expected = final.fit_all().predict_proba(windows)
    assert final.device == "cuda"
    model = worker.refit(Job(0, {}, True)).model
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    np.testing.assert_allclose(served(model, tmp_path), expected, atol=1e-5)
