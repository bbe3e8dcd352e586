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

from benchmarks import detectors, hospitals
from benchmarks.measure import EEGSWEEP
from benchmarks.race import real_data
from eegsweep.cli._summary import winner_of


def _fixed(**params: object) -> str:
    return " ".join(f"--set params.{name}={value}" for name, value in params.items())


_BONN = "--data bonn.zip --set metric=accuracy"
_CLIPS = "--data chbmit-clips --set augment.share=0"
_AUTO = "--set families.channelwise=false --set test=nested --time 30m"
# A pamfc trial is slow, so its few trials start from its better corner.
_PAMFC = _fixed(pre_emphasis="true", patience="null", seizure_overlap="null", noise=0)
_PAMFC_BONN = _fixed(window=0.3687, highpass="null", lowpass="null", length=64, epochs=40)
_PAMFC_CLIPS = _fixed(window=2, overlap=0.5, balance=5, highpass=3, lowpass=30, length=24)
_OF_STAGES = [
    f"{task}_{score}"
    for task in ("prediction", "detection")
    for score in ("sensitivity", "specificity")
]
_ON_CLIPS = {"tsfa": 12, f"pamfc {_PAMFC} {_PAMFC_CLIPS}": 8, "cnn_lstm": 8}
SWEEPS = {
    "mmff-five": "mmff --data bonn.zip --trials 20",
    "mmff-stages": "mmff --data bonn.zip --set sampler=stages --trials 101",
    "braindecode-five": f"braindecode {_BONN} --trials 6",
    "transformer_lstm-two": f"transformer_lstm {_BONN} --task Z,F+S --trials 24",
    "transformer_lstm-four": f"transformer_lstm {_BONN} --task F,N,Z,O+S --trials 24",
    "transformer_lstm-five": f"transformer_lstm {_BONN} --trials 24",
    "pamfc-bonn": f"pamfc {_PAMFC} {_PAMFC_BONN} {_BONN} --task Z,S --trials 4 "
    "--set score_by=window",
    **{
        f"{space.split()[0]}-{by}": f"{space} {_CLIPS} --set split.by={by} --trials "
        + str(trials if by == "record" else 4)
        for by in ("record", "patient", "window")
        for space, trials in _ON_CLIPS.items()
    },
    "baseline-patient": f"baseline {_CLIPS} --trials 20",
    "cnn_lstm-stages": "cnn_lstm_postictal --data stay --task stages --set labels.gap=0 "
    "--set test=none",
    "auto-bonn": f"auto --data bonn.zip {_AUTO}",
    "auto-clips": f"auto {_CLIPS} {_AUTO}",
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
    known = [*SWEEPS, *hospitals.SWEEPS, "detectors"]
    if unknown := [name for name in names if name not in known]:
        raise SystemExit(f"There is no sweep {unknown[0]}. Choose from: {' '.join(known)}")
    home = Path(os.environ.get("EEGSWEEP_HOME", "eegsweep-home")).resolve()
    for name in names or known:
        if name in SWEEPS:
            print(row(name, sweep(name, home, real_data("."))), flush=True)
        elif name in hospitals.SWEEPS:
            hospitals.print_rows(name, home)
        else:
            detectors.print_rows()


if __name__ == "__main__":
    main(sys.argv[1:])
