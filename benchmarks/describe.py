"""Time `eegsweep data` on 1,000 one-hour files of 18 channels at 256 Hz.

The files are sparse, so they take no disk space. All zero and of one length, they make the checks
for flat channels use every probe. Run from the repository: python -m benchmarks.describe
"""

import tempfile
import time
from pathlib import Path

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import channel, write_edf

CHANNELS = [channel(label, 256) for label in BIPOLAR]


def write(root: Path, case: str) -> None:
    for number in range(1000):
        subject = f"sub-{number // 40}"
        stem = f"{subject}_run-{number}_eeg" if case == "BIDS" else str(number)
        path = root / subject / f"{stem}.edf"
        write_edf(path, 3600, CHANNELS, seed=None, events=None if case == "EDF" else [])
        if case == "BIDS":
            events = path.with_name(path.name.replace("eeg.edf", "events.tsv"))
            events.write_text("onset\tduration\teventType\n100\t40\tsz\n")


if __name__ == "__main__":
    for case in ("EDF", "BIDS", "EDF+"):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), case)
            began = time.perf_counter()
            hours = describe(open_dataset(folder))["hours"]
            ended = time.perf_counter()
        print(f"{case}: {hours:,.0f} h in {ended - began:.1f} s")
