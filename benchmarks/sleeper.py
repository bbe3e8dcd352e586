"""A model that sleeps in place of training, so that many workers fit on a few cores."""

import json
import os
import time
from pathlib import Path

import numpy as np

FOLDS = 2


def sleep(seconds: float) -> None:
    """Notes the process and the span in the file that SLEEP_LOG names."""
    began = time.time()
    time.sleep(seconds)
    with Path(os.environ.get("SLEEP_LOG", os.devnull)).open("a") as log:
        log.write(f"{os.getpid()} {began} {time.time()}\n")


class Sleeper:
    def __init__(self, x: float, y: float, seconds: float) -> None:
        self.x, self.y, self.seconds = x, y, seconds

    def fit(self, windows: np.ndarray, labels: np.ndarray) -> None:
        sleep(self.seconds)

    def predict_proba(self, windows: np.ndarray) -> np.ndarray:
        noise = np.random.default_rng(int(1e9 * self.x)).normal(size=len(windows))
        spread = 0.5 + 3 * abs(self.x - 0.3) + self.y
        odds = (windows.std(axis=(1, 2)) / 27) ** 3 * np.exp(spread * noise)
        return np.column_stack([np.ones_like(odds), odds]) / (1 + odds[:, None])


def write_task(folder: Path, seconds: float, **keys: object) -> list[str]:
    """The arguments of `eegsweep` for a sweep named `s`, whose trials take so many seconds."""
    rng, rows = np.random.default_rng(0), ["file,patient,label"]
    (data := folder / "data").mkdir()
    for number in range(96):
        label = (number // 12 + number) % 2
        np.save(data / f"{number}.npy", rng.normal(0, 20 + 15 * label, 128).astype("f4"))
        rows.append(f"{number}.npy,P{number % 12},{['normal', 'seizure'][label]}")
    (data / "recordings.csv").write_text("\n".join(rows))
    unit = {"low": 0.0, "high": 1.0}
    params = {"window": 4, "x": unit, "y": unit, "seconds": seconds / FOLDS}
    space = {"trainable": f"{__file__}:Sleeper", "split": {"folds": FOLDS}, "params": params}
    (folder / "space.yaml").write_text(json.dumps(space | keys))
    words = "run", folder / "space.yaml", "--data", data, "--sfreq", 32, "--name", "s"
    return [*map(str, words), "--home", str(folder)]
