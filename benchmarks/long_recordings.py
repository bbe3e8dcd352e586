"""The time and memory that 50 hours of 18 channels cost, against 5 hours. Needs 6 GB of disk."""

import tempfile
from pathlib import Path

from benchmarks.measure import EEGSWEEP, Cost, measure
from eegsweep.data._simulate.recordings import write_simulated_recordings


def costs(hours: int) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as scratch:
        data, home = Path(scratch, "data"), ("--home", scratch)
        write_simulated_recordings(
            data, n_patients=1, hours=hours, seizures=hours, file_seconds=3600 * hours
        )
        [file] = data.glob("*/*.edf")
        run = ("run", "baseline", "--data", data, "--name", "long", "--trials", 4)
        sweep = measure(*EEGSWEEP, *run, *home)
        measure(*EEGSWEEP, "promote", "long", "--model", "long", *home)
        predict = measure(*EEGSWEEP, "predict", "models:/long@champion", file, *home)
    return {"sweep": sweep, "predict": predict}


def main() -> None:
    short, long = costs(5), costs(50)
    print("| work | measure | 5 hours | 50 hours | ratio |\n|---|---|---|---|---|")
    for work in short:
        for name, few in vars(short[work]).items():
            many = getattr(long[work], name)
            print(f"| {work} | {name} | {few:.0f} | {many:.0f} | {many / few:.2f} |")


if __name__ == "__main__":
    main()
