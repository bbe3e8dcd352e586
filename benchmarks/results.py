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
_OF_STAGES = [
    f"{task}_{score}"
    for task in ("prediction", "detection")
    for score in ("sensitivity", "specificity")
]
_FOUR = f"transformer_lstm {_BONN} --task F,N,Z,O+S --set metric=accuracy"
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
    "band-power": f"baseline {_CLIPS} --set test=nested --trials 1",
    "mmff-five": f"mmff {_BONN}",
    **{f"mmff-seed{seed}": f"mmff {_BONN} --seed {seed}" for seed in (1, 41)},
    "transformer_lstm-two": f"transformer_lstm {_BONN} --task Z,F+S --set metric=accuracy",
    "transformer_lstm-four": _FOUR,
    "transformer_lstm-paper": f"{_FOUR} --set params.budget=paper --trials 1",
    "transformer_lstm-five": f"transformer_lstm {_BONN} --set metric=accuracy",
    "pamfc-bonn": f"pamfc {_BONN} --task Z,S --trials 8",
    **_ON_CLIPS,
    "braindecode-five": f"braindecode {_BONN} --trials 6 --set metric=accuracy",
    "cnn_lstm-stages": "cnn_lstm_postictal --data stay --task stages --set labels.gap=0 "
    "--set test=none",
}


def sweep(name: str, home: Path, data: Path) -> dict:
    if "--data stay" in SWEEPS[name] and not ((data := home) / "stay").exists():
        options = ["--patients", "1", "--hours", "3", "--seizures", "3"]
        subprocess.run([*EEGSWEEP, "simulate", home / "stay", *options], check=True)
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
    tested = "none"
    if test:
        scores = (100 * each for each in (test["scores"][metric], *test["interval"]))
        tested = "{:.1f} ({:.1f} to {:.1f})".format(*scores)
    cells = [
        f"`{SWEEPS[name]}`",
        summary["split"]["by"],
        f"{summary['seconds'] / 60:.0f} min",
        f"{100 * winner['validation'][metric]:.1f}",
        tested,
    ]
    rows = [cells]
    if summary["data"]["task"] == "stages":
        for trial in summary["leaderboard"]:
            scores = [f"{100 * trial['validation'][key]:.1f}" for key in (metric, *_OF_STAGES)]
            rows.append([f"untrained: {trial['params']['untrained']}", *scores])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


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
