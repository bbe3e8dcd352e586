"""The figures of "Other hospitals" in docs/results.md, for `make results`.

Each is a sweep of `auto`, whose winner then predicts the files of people that it never saw.
"""

import csv
from collections import Counter
from pathlib import Path

import eegsweep
from benchmarks.posing import FOUR_SETS
from benchmarks.race import real_data

CHBMIT, SIENA, *WELL = SETS = FOUR_SETS
SWEEPS = {
    "four-sets": (SETS, "15m", []),
    "without-siena": ((CHBMIT, *WELL), "15m", []),
    "chbmit-alone": ((CHBMIT,), "4m", ["test=holdout"]),
}


def winner(name: str, home: Path) -> str:
    sets, time, overrides = SWEEPS[name]
    if (home / "sweeps" / name).exists():
        eegsweep.resume(name, home=home)
    else:
        data = [real_data(each) for each in sets]
        eegsweep.run("auto", data, name=name, time=time, overrides=overrides, home=home)
    return eegsweep.promote(name, model=name, home=home)["uri"]


def row(name: str, uri: str, home: Path) -> str:
    """Of one set, without the patients that the model was trained on."""
    folder = real_data(name)
    try:
        found = eegsweep.evaluate(uri, folder, home=home, quiet=True)
    except eegsweep.InputError as error:
        return f"| {name} | {error} |"
    with (folder / "recordings.csv").open() as listed:
        onsets = {each["file"]: each["onset"] for each in csv.DictReader(listed)}
    files = [file for file in onsets if file.removesuffix(".edf") not in found["seen"]]
    predicted = eegsweep.predict(uri, [folder / file for file in files], home=home, quiet=True)
    counts = Counter[str]()
    for file, each in zip(files, predicted, strict=True):
        counts["unfamiliar"] += each["unfamiliar"]
        if not onsets[file]:
            counts["calm"] += 1
            counts["alarmed"] += bool(each["events"])
            counts["unwarned"] += bool(each["events"]) and not each["unfamiliar"]
    own = found["sources"][name]
    cells = [
        name,
        f"{own['found']} of {own['seizures']}" if own["seizures"] else "",
        f"{counts['alarmed']} of {counts['calm']}",
        str(counts["unwarned"]),
        f"{counts['unfamiliar']} of {len(files)}",
    ]
    return f"| {' | '.join(cells)} |"


def print_calibration(home: Path) -> None:
    """One trial of `features` on CHB-MIT, calibrated on Siena by event F1 and to an alarm rate."""
    if not (home / "sweeps/calibration").exists():
        eegsweep.run("features", real_data(CHBMIT), name="calibration", trials=1, home=home)
    uri = eegsweep.promote("calibration", model="calibration", home=home)["uri"]
    for rate in (None, 12):
        done = eegsweep.calibrate(
            uri, real_data(SIENA), model="siena", false_alarms=rate, home=home
        )
        for side in ("before", "after")[rate is not None :]:
            counts, scores = done["counts"][side], done[side]
            cells = [
                f"{side}, --false-alarms {rate}" if rate else side,
                f"{counts['found']} of {counts['seizures']}",
                f"{counts['false_alarms']} in {scores['hours_scored']:.2f} hours",
                f"{scores['detection_delay']:.0f} s",
                *(f"{100 * scores[name]:.0f}" for name in ("sensitivity", "specificity", "auc")),
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


def print_rows(name: str, home: Path) -> None:
    uri = winner(name, home)
    print(f"{name}: seizures found, calm files alarmed, those with no warning, unfamiliar")
    for each in SETS:
        print(row(each, uri, home), flush=True)
