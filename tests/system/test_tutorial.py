"""The tutorial works as it is pasted, and prints what it says."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from eegsweep._watchdog import doomed_group
from tests.support import ROOT, free_port

pytestmark = pytest.mark.system


def test_its_commands_run_from_the_files_to_the_saved_model(tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    with doomed_group() as group:
        done = subprocess.run(
            ["bash", "-ec", script.replace("5001", str(free_port()))],
            cwd=tmp_path,
            env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
            capture_output=True,
            text=True,
            timeout=900,
            process_group=group,
        )
    assert done.returncode == 0, done.stderr
    for shown in re.findall(r"```text\n(.*?)```", page, re.DOTALL):
        assert re.split(r"\d", shown.strip())[0].partition("\n")[0] in done.stdout
    assert '"label":"seizure"' in done.stdout.replace(" ", "")
    made = ("first.html", "elsewhere.html", "found/sim03_01_probability.png", "detector/README.md")
    assert all((tmp_path / name).exists() for name in made)
