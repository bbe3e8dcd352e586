"""The folder in which a node keeps signals, its step cache and its GPUs' reservations."""

import os
import tempfile
from pathlib import Path


def node_home_path() -> Path:
    named = os.environ.get("EEGSWEEP_NODE_HOME")
    return Path(named) if named else Path(tempfile.gettempdir(), f"eegsweep-node-{os.getuid()}")


def make_node_home() -> Path:
    (home := node_home_path()).mkdir(0o700, parents=True, exist_ok=True)
    if os.environ.get("EEGSWEEP_NODE_HOME"):
        return home
    if home.lstat().st_uid != os.getuid():  # patients' signals go into it
        raise PermissionError(f"{home} belongs to another user. Set EEGSWEEP_NODE_HOME.")
    return home
