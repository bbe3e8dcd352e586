"""Run MLflow's web interface on loopback."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from http.client import HTTPConnection
from pathlib import Path

from eegsweep._errors import SweepError
from eegsweep._ports import listen
from eegsweep._watchdog import doomed_group
from eegsweep.tracking._session import STAY_LOCAL

_HOST = "127.0.0.1"


def require_free_port(port: int) -> None:
    listen(_HOST, port).close()


def serve_ui(uri: str, artifacts: Path, port: int, log: Path, ready: Callable[[str], None]) -> None:
    """Blocks until interrupted."""
    command = [sys.executable, "-m", "mlflow", "server", "--host", _HOST, "--port", str(port)]
    command += ["--workers", "1", "--no-serve-artifacts"]
    command += ["--default-artifact-root", artifacts.as_uri()]
    settings = {
        "MLFLOW_BACKEND_STORE_URI": uri,  # not an argument, which would show a password in `ps`
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    with log.open("wb") as output, doomed_group(grace=1) as group:
        server = subprocess.Popen(
            command,
            env=os.environ | STAY_LOCAL | settings,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            process_group=group,
        )
        while server.poll() is None and not _answers(port):
            time.sleep(0.2)
        if server.poll() is None:
            ready(f"http://{_HOST}:{port}")
            server.wait()
    raise SweepError(f"The MLflow server ended. From {log}:\n{log.read_text()[-1500:]}")


def _answers(port: int) -> bool:
    connection = HTTPConnection(_HOST, port, timeout=2)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
