"""Cut the clip sets of docs/results.md from the public downloads.

    eegsweep download chbmit --to chbmit
    python -m benchmarks.cut_clips chbmit chbmit-clips

`clips.csv` lists each clip's record and span. The labels are the publishers', carried over.
"""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

import edfio

from eegsweep import InputError
from eegsweep.data import Recording, open_dataset

Clip = tuple[str, int, int]  # the record, and the start and the length in seconds


def listed(layout: str) -> list[Clip]:
    with Path(__file__).with_name("clips.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["layout"] == layout]
    if not rows:
        raise InputError(f"There are clips of chbmit and siena, and this folder is {layout}.")
    return [(row["record"], int(row["start"]), int(row["seconds"])) for row in rows]


def write_clip(recording: Recording, start: int, seconds: int, path: Path) -> None:
    rate = round(recording.sfreq)
    samples = recording.signal.read(start * rate, (start + seconds) * rate).astype(float)
    signals = [
        edfio.EdfSignal(row, rate, label=name, physical_dimension="uV")
        for name, row in zip(recording.channels, samples, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals).write(path)


def cut(recordings: Iterable[Recording], clips: list[Clip], folder: Path) -> None:
    by_record, rows = {each.record: each for each in recordings}, []
    unusable = {
        name for name, *_ in clips if getattr(by_record.get(name), "seizures", None) is None
    }
    if unusable:
        raise InputError(f"These records are missing or unlabelled: {', '.join(sorted(unusable))}.")
    for name, start, seconds in clips:
        recording = by_record[name]
        file = f"{recording.patient}/{name}_at{start}s.edf"
        write_clip(recording, start, seconds, folder / file)
        within = [(max(0, a - start), min(seconds, b - start)) for a, b in recording.seizures or ()]
        seizures = [(onset, offset) for onset, offset in within if onset < offset]
        rows += [(file, recording.patient, name, *times) for times in seizures or [("", "")]]
    with (folder / "recordings.csv").open("w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows([("file", "patient", "record", "onset", "offset"), *rows])


if __name__ == "__main__":
    try:
        source, target = sys.argv[1:]
        dataset = open_dataset(source)
        cut(dataset.recordings, listed(dataset.layout), Path(target))
    except (InputError, ValueError) as error:
        raise SystemExit(f"{error}\n\n{__doc__}") from None
