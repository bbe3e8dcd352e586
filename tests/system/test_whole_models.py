"""Stock MLflow serves a promoted model in an environment that holds only its requirements."""

import numpy as np
import pytest
import requests

import eegsweep
from tests.environments import environment_of
from tests.signal_files import write_files
from tests.support import server, two_rhythms

pytestmark = pytest.mark.system

SIGNALS, LABELS = two_rhythms(24)
FILES = {
    "mine.py": "def build(n_classes):\n from parts.net import Net\n return Net(n_classes)",
    "parts/net.py": """
from torch import nn

class Net(nn.Linear):
    def __init__(self, n_classes):
        super().__init__(512, n_classes)

    def forward(self, windows):
        return super().forward(windows[:, 0])
""",
}


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = write_files(tmp_path_factory.mktemp("own"), FILES)

    def in_a_notebook(n_samples, n_classes):
        from torch import nn

        return nn.Sequential(nn.Flatten(), nn.Linear(n_samples, n_classes))

    brief = {"epochs": 2}
    families = {
        "forest": {"trainable": "baseline", "params": {"trees": 5}},
        "network": {"trainable": "cnn_lstm", "params": brief},
        "module": {"trainable": f"{folder}/mine.py:build", "params": brief},
        "function": {"trainable": in_a_notebook, "params": brief},
        "braindecode": {"trainable": "braindecode:EEGNet", "params": brief},
    }
    space = {"families": families, "split": {"folds": 2}, "pruner": "none"}
    summary = eegsweep.run(
        space, (SIGNALS, LABELS), sfreq=128, name="s", trials=5, home=folder / "home"
    )
    assert summary["trials"] == {"complete": 5, "pruned": 0, "failed": 0}
    (folder / "parts/net.py").unlink()
    return folder / "home", {t["params"]["family"]: t["trial"] for t in summary["leaderboard"]}


@pytest.mark.parametrize("family", ["forest", "network", "module", "braindecode"])
def test_it_gives_the_answers_of_predict(sweep, tmp_path, monkeypatch, family):
    home, trials = sweep
    before = set(home.rglob("MLmodel"))
    uri = eegsweep.promote("s", model=family, trial=trials[family], home=home)["uri"]
    [folder] = {path.parent for path in set(home.rglob("MLmodel")) - before}
    requirements = (folder / "requirements.txt").read_text().split()
    assert any(each.startswith("torch==") for each in requirements) == (family != "forest")

    monkeypatch.delenv("PYTHONPATH", raising=False)
    python = environment_of(requirements, tmp_path / "venv")
    command = [python, "-m", "mlflow", "models", "serve", "-m", folder, "--env-manager", "local"]
    with server(*command, cwd=tmp_path) as port:
        body = {"inputs": SIGNALS[:3].tolist()}
        served = requests.post(f"http://127.0.0.1:{port}/invocations", json=body, timeout=120)
    expected = eegsweep.predict(uri, list(SIGNALS[:3]), sfreq=128, home=home)
    np.testing.assert_allclose(
        [list(each.values()) for each in served.json()["predictions"]],
        [list(each["probabilities"].values()) for each in expected],
        atol=1e-6,
    )
