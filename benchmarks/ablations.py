"""What each of the papers' parameters does on Bonn, by `ablate` and `table`."""

from pathlib import Path

import eegsweep
from eegsweep.search import ray_session

# The parameters that are varied together, around the one trial of each method: its paper's setting.
ABLATIONS = {
    "mmff": {
        "bandwidth": ["gpca_sigma=1,3,5,7,10"],
        "stft": ["stft_window"],
        "entropy": ["sampen_overlap", "sampen_r"],
        "attention": ["heads", "l1"],
        "fusion": ["fusion"],
    },
    "transformer_lstm": {"features": ["top_k=10,15,20,25,30,null"]},
}
SEEDS = 3
_ONE_TRIAL = {"trials": 1, "seeds": 1, "overrides": {"split.folds": 3}}


def print_tables(home: Path, data: Path) -> None:
    def resumed(name: str) -> bool:
        return (home / "sweeps" / name).exists() and bool(eegsweep.resume(name, home=home))

    with ray_session():
        for method, ablations in ABLATIONS.items():
            if not resumed(setting := f"{method}-setting"):
                eegsweep.run(method, data / "bonn.zip", name=setting, home=home, **_ONE_TRIAL)
            for title, varied in ablations.items():
                if not resumed(name := f"{method}-{title}"):
                    eegsweep.ablate(setting, varied, seeds=SEEDS, name=name, home=home)
                print(eegsweep.table(name, home=home)["text"], flush=True)
