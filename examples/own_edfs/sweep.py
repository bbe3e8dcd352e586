"""Find seizures in your own EDF files: python sweep.py [FOLDER]

FOLDER has a subfolder for each patient, and a recordings.csv that lists the seizures. Without it,
the example writes a small one of noise and rhythms.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import eegsweep

SFREQ, SECONDS = 128, 240


def write_example(folder: Path) -> Path:
    import edfio

    rng, rows = np.random.default_rng(0), [["file", "patient", "onset", "offset"]]
    for patient in "abcdef":
        onset, signals = int(rng.integers(30, 180)), rng.normal(0, 20, (2, SFREQ * SECONDS))
        rhythm = 40 * np.sin(2 * np.pi * 3 * np.arange(30 * SFREQ) / SFREQ)
        signals[:, onset * SFREQ : (onset + 30) * SFREQ] += rhythm
        channels = [
            edfio.EdfSignal(signal, SFREQ, label=label, physical_dimension="uV")
            for signal, label in zip(signals, ["F7-T7", "F8-T8"], strict=True)
        ]
        (folder / patient).mkdir(parents=True, exist_ok=True)
        edfio.Edf(channels).write(folder / patient / "night.edf")
        rows.append([f"{patient}/night.edf", patient, onset, onset + 30])
    with (folder / "recordings.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return folder


folder = Path(sys.argv[1]) if sys.argv[1:] else write_example(Path("example-edfs"))
for warning in eegsweep.describe_data(folder)["warnings"]:
    print(warning)

# For real work, use "auto" with time="30m".
sweep = eegsweep.run("baseline", folder, trials=3)
print(f"Test balanced accuracy: {sweep['test']['scores']['balanced_accuracy']:.3f}")

model = eegsweep.promote(sweep["name"], model="own-edfs", force=True)["uri"]
for found in eegsweep.predict(model, sorted((folder / sweep["split"]["test"][0]).glob("*.edf"))):
    print(found["file"], found["events"])
