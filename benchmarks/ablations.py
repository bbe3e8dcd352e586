"""What each of the papers' parameters does on Bonn, by `eegsweep ablate` and `eegsweep table`."""

import subprocess
from pathlib import Path

from benchmarks.measure import EEGSWEEP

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
SEEDS = "3"
_ONE_TRIAL = ("--trials", "1", "--seeds", "1", "--set", "split.folds=3")


def print_tables(home: Path, data: Path) -> None:
    def eegsweep(*command: str, name: str) -> None:
        command = (
            ("resume", name) if (home / "sweeps" / name).exists() else (*command, "--name", name)
        )
        subprocess.run([*EEGSWEEP, *command, "--home", home], stdout=subprocess.DEVNULL, check=True)

    for method, ablations in ABLATIONS.items():
        setting, bonn = f"{method}-setting", str(data / "bonn.zip")
        eegsweep("run", method, "--data", bonn, *_ONE_TRIAL, name=setting)
        for title, varied in ablations.items():
            flags = [part for each in varied for part in ("--vary", each)]
            eegsweep("ablate", setting, *flags, "--seeds", SEEDS, name=f"{method}-{title}")
    names = [f"{method}-{title}" for method, own in ABLATIONS.items() for title in own]
    subprocess.run([*EEGSWEEP, "table", *names, "--home", home], check=True)
