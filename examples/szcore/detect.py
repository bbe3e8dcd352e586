"""SzCORE's entry point: read /data/$INPUT, and write its seizures to /output/$OUTPUT."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import eegsweep


def detect(scratch: Path) -> None:
    if not (os.environ.get("INPUT") and os.environ.get("OUTPUT")):
        sys.exit("Set INPUT to the name of an EDF file, and OUTPUT to that of the TSV to write.")
    # Joined as text, as SzCORE does: a name with a leading slash is still inside its folder.
    recording = f"{os.environ.get('DATA_FOLDER', '/data')}/{os.environ['INPUT']}"
    output = Path(f"{os.environ.get('OUTPUT_FOLDER', '/output')}/{os.environ['OUTPUT']}")
    # HOME and the installed packages may be read-only.
    for cache in ("MPLCONFIGDIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        os.environ.setdefault(cache, str(scratch / "cache"))
    rate = os.environ.get("FALSE_ALARMS")
    # It prints the model's warnings, such as of unfamiliar input, to standard error.
    eegsweep.predict(
        Path(__file__).with_name("model"),
        recording,
        out=scratch / "out",
        false_alarms=float(rate) if rate else None,
    )
    [events] = (scratch / "out").glob("*_events.tsv")
    output.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(events, output)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        try:
            detect(Path(folder))
        except eegsweep.InputError as error:
            sys.exit(str(error))
