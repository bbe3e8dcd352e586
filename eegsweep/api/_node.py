"""Be a node of a cluster."""

import os
import socket
import subprocess
import sys

from eegsweep._errors import InputError, SweepError
from eegsweep._progress import Reporter
from eegsweep._watchdog import doomed_group
from eegsweep.search import NO_REPORTS, ask_head, environment, parse_address, reach, scratch_folder


def node(
    *,
    address: str | None = None,
    ip: str | None = None,
    port: int = 6379,
    cpus: int | None = None,
    gpus: int | None = None,
) -> None:
    """Run a Ray head, or a worker of the head at `address`, until interrupted.

    Every machine of a cluster needs the same `RAY_AUTH_TOKEN`.

    Args:
        address: The head's HOST:PORT. Without it, this is the head.
        ip: This machine's address in the cluster. By default a head's is that of its host name, and
            a worker's the one that reaches the head.
        port: The head's port.
        cpus: How many to offer to trials; by default all.
        gpus: The same.

    Returns:
        It never returns.

    Raises:
        InputError: There is no token, or the head cannot be reached or refuses the token.
        SweepError: Ray ended.

    Example:
        >>> import os, secrets
        >>> import eegsweep
        >>> os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)
        >>> eegsweep.node(ip="127.0.0.1", port=8000, cpus=1)
    """
    if not os.environ.get("RAY_AUTH_TOKEN") and not os.environ.get("RAY_AUTH_TOKEN_PATH"):
        raise InputError(
            "A cluster runs any code that it is sent, so it needs a token. Set RAY_AUTH_TOKEN to "
            "one long random text on every machine, such as from: openssl rand -hex 32"
        )
    with environment(NO_REPORTS | {"RAY_AUTH_MODE": "token"}):
        if address:
            host, port = parse_address(address)
            ip = ip or reach(host, port)
            ask_head(f"{host}:{port}")
            options = ["--address", f"{host}:{port}"]
        else:
            ip = ip or socket.gethostbyname(socket.gethostname())
            options = ["--head", "--port", str(port), "--include-dashboard", "false"]
        for name, count in (("cpus", cpus), ("gpus", gpus)):
            options += [] if count is None else [f"--num-{name}", str(count)]
        folder = scratch_folder()
        options += ["--node-ip-address", ip, "--temp-dir", folder, "--block"]
        role = f"a worker of {address}" if address else f"the head, at {ip}:{port}"
        Reporter(quiet=False).say(f"This machine is {role} (Ctrl-C stops it).")
        with doomed_group(folder, grace=1) as group:
            done = subprocess.run(
                [sys.executable, "-m", "eegsweep.search._ray.node", *options],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                process_group=group,
            )
    raise SweepError(f"Ray ended:\n{done.stdout.decode(errors='replace')[-2000:]}")
