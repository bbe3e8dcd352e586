"""The sweeps of docs/results.md: python -m benchmarks.results [NAME...].

It reads the real EEG from EEGSWEEP_TEST_DATA, and prints a table row for each sweep. A sweep that
the home already holds is resumed, so an interrupted run loses nothing.
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks import ablations, hospitals
from benchmarks.measure import EEGSWEEP
from benchmarks.race import real_data
from eegsweep.cli._summary import winner_of

_BONN = "--data bonn.zip"
_CLIPS = "--data chbmit-clips"
_AUTO = "--set test=nested --time 30m"
_BY_ACCURACY = f"transformer_lstm {_BONN} --set metric=accuracy"
_ON_CLIPS = {
    f"{name}-clips": f"{name} {_CLIPS} --trials 6" for name in ("tsfa", "pamfc", "cnn_lstm")
}
SWEEPS = {
    "auto-bonn": f"auto {_BONN} {_AUTO}",
    "auto-clips": f"auto {_CLIPS} {_AUTO}",
    **{
        f"auto-{name.partition('.')[0]}-3m": f"auto --data {name} --set test=nested --time 3m"
        for name in ("bonn.zip", "chbmit-clips", "siena-clips", "guinea-bissau", "adhd")
    },
    "mmff-five": f"mmff {_BONN}",
    **{f"mmff-seed{seed}": f"mmff {_BONN} --seed {seed}" for seed in (1, 41)},
    "transformer_lstm-two": f"{_BY_ACCURACY} --task Z,F+S",
    "transformer_lstm-four": f"{_BY_ACCURACY} --task F,N,Z,O+S",
    "transformer_lstm-five": _BY_ACCURACY,
    "pamfc-bonn": f"pamfc {_BONN} --task Z,S --trials 8",
    **_ON_CLIPS,
}


def sweep(name: str, home: Path, data: Path) -> dict:
    exists = (home / "sweeps" / name).exists()
    command = ["resume", name] if exists else ["run", *shlex.split(SWEEPS[name]), "--name", name]
    done = subprocess.run(
        [*EEGSWEEP, *command, "--home", home, "--json"], cwd=data, stdout=subprocess.PIPE
    )
    if done.returncode:
        raise SystemExit(done.returncode)
    return json.loads(done.stdout)


def row(name: str, summary: dict) -> str:
    metric, test, winner = summary["metric"], summary["test"], winner_of(summary)
    scores = (100 * each for each in (test["scores"][metric], *test["interval"]))
    cells = [
        f"`{SWEEPS[name]}`",
        summary["split"]["by"],
        f"{summary['seconds'] / 60:.0f} min",
        f"{100 * winner['validation'][metric]:.1f}",
        "{:.1f} ({:.1f} to {:.1f})".format(*scores),
    ]
    return f"| {' | '.join(cells)} |"


def main(names: list[str]) -> None:
    known = [*SWEEPS, *hospitals.SWEEPS, "calibration", "parameters"]
    if unknown := [name for name in names if name not in known]:
        raise SystemExit(f"There is no sweep {unknown[0]}. Choose from: {' '.join(known)}")
    home = Path(os.environ.get("EEGSWEEP_HOME", "eegsweep-home")).resolve()
    for name in names or known:
        if name in SWEEPS:
            print(row(name, sweep(name, home, real_data("."))), flush=True)
            if name in _ON_CLIPS:
                subprocess.run([*EEGSWEEP, "leakage", name, "--home", home], check=True)
        elif name in hospitals.SWEEPS:
            hospitals.print_rows(name, home)
        elif name == "calibration":
            hospitals.print_calibration(home)
        else:
            ablations.print_tables(home, real_data("."))


if __name__ == "__main__":
    main(sys.argv[1:])
