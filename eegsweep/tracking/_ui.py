"""Run MLflow's web interface on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path

from eegsweep._errors import InputError, SweepError
from eegsweep.tracking._client import STAY_LOCAL

_HOST = "127.0.0.1"
# Runs the server, and ends its whole process group once our end of the pipe closes: the
# kernel closes it however we die.
_WATCHDOG = '"$@" & server=$!; { cat <&3 >/dev/null; kill 0; } & wait $server; kill 0'


def require_free_port(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_HOST, port or -1))
        except (OSError, OverflowError) as error:
            raise InputError(
                f"Port {port} cannot be used ({error}). Give another --port."
            ) from None


def serve_ui(uri: str, artifacts: Path, port: int, log: Path, ready: Callable[[str], None]) -> None:
    """Blocks until interrupted."""
    command = [sys.executable, "-m", "mlflow", "server", "--host", _HOST, "--port", str(port)]
    command += ["--workers", "1", "--no-serve-artifacts"]
    command += ["--default-artifact-root", artifacts.as_uri()]
    settings = {
        "MLFLOW_BACKEND_STORE_URI": uri,  # not an argument, which would show a password in `ps`
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    with (
        log.open("wb") as output,
        subprocess.Popen(
            ["sh", "-c", f"exec 3<&0; {_WATCHDOG}", "sh", *command],
            env=os.environ | STAY_LOCAL | settings,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as server,
    ):
        try:
            while server.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                ready(f"http://{_HOST}:{port}")
                server.wait()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)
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
