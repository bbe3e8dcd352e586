"""Gather a promoted detector and its entry point in a folder that Docker can build.

python build.py models:/NAME@champion FOLDER
"""

import os
import shutil
import sys
from pathlib import Path

import eegsweep

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")


def build(uri: str, folder: Path) -> None:
    import mlflow

    model = eegsweep.load_model(uri)
    if model.task != "detection" or len(model.patients) > 1:
        sys.exit(f"SzCORE needs one detector for every patient, and {uri} is not one.")
    if folder.exists():
        sys.exit(f"{folder} exists, and may hold another model. Give a new folder.")
    home = Path(os.environ.get("EEGSWEEP_HOME", "eegsweep-home")).expanduser().absolute()
    mlflow.set_tracking_uri(os.environ.get("MLFLOW_TRACKING_URI", f"sqlite:///{home}/mlflow.db"))
    mlflow.artifacts.download_artifacts(uri, dst_path=str(folder / "model"))
    for name in ("Dockerfile", "detect.py"):
        shutil.copy(Path(__file__).with_name(name), folder)
    print(f"Now run: docker build --tag detector {folder}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        build(sys.argv[1], Path(sys.argv[2]))
    except eegsweep.InputError as error:
        sys.exit(str(error))
