"""An environment that holds only some requirements."""

import subprocess
import sys
from importlib import metadata

from eegsweep.tracking._packaging.requirements import _closure


def environment_of(requirements, folder):
    """With links to the installed copies, since the tests have no network."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    [packages] = folder.glob("lib/*/site-packages")
    wanted = {*_closure(each.partition("==")[0] for each in requirements)}
    for installed in map(metadata.distribution, wanted):
        for top in {file.parts[0] for file in installed.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(installed.locate_file(top))
    launcher = folder / "bin/uvicorn"
    launcher.write_text(f'#!/bin/sh\nexec {folder}/bin/python -m uvicorn "$@"')
    launcher.chmod(0o755)
    return folder / "bin/python"
