"""Be a node of a cluster."""

import os
import socket
import subprocess
import sys
import time
from collections import deque

from eegsweep._environment import environment
from eegsweep._errors import InputError, SweepError
from eegsweep._progress import Reporter
from eegsweep._watchdog import doomed_group
from eegsweep.search import (
    NO_REPORTS,
    ONE_GROUP,
    Offer,
    ask_head,
    parse_address,
    reach,
    scratch_folder,
)


def node(
    *,
    address: str | None = None,
    ip: str | None = None,
    port: int = 6379,
    cpus: int | None = None,
    gpus: int | None = None,
    wait: float = 0,
) -> None:
    """Run a Ray head, or a worker of the head at `address`, until interrupted.

    Every machine of a cluster needs the same `RAY_AUTH_TOKEN`.

    Args:
        address: The head's HOST:PORT. Without it, this is the head.
        ip: This machine's address in the cluster. By default a head's is that of its host name, and
            a worker's the one that reaches the head.
        port: The head's port.
        cpus: How many to offer to trials; by default all that this process may use.
        gpus: The same; by default all that torch can use.
        wait: The seconds for which a worker waits for its head to start.

    Returns:
        It never returns.

    Raises:
        InputError: There is no token, or the head cannot be reached or refuses the token.
        SweepError: Ray ended.

    Examples:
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
    reporter, offer = Reporter(quiet=False), Offer.here(with_gpus=gpus != 0)
    for notice in offer.notices:
        reporter.warn(notice)
    with environment(NO_REPORTS | ONE_GROUP | offer.variables | {"RAY_AUTH_MODE": "token"}):
        if address:
            host, port = parse_address(address)
            seen_as = _await_head(host, port, wait)
            ip, options = ip or seen_as, ["--address", f"{host}:{port}"]
        else:
            ip = ip or socket.gethostbyname(socket.gethostname())
            options = ["--head", "--port", str(port), "--include-dashboard", "false"]
        chosen = {"num_cpus": cpus, "num_gpus": gpus}
        for name, value in (
            offer.options | {k: v for k, v in chosen.items() if v is not None}
        ).items():
            options += [f"--{name.replace('_', '-')}", str(value)]
        folder = scratch_folder()
        options += ["--node-ip-address", ip, "--temp-dir", folder, "--block"]
        role = f"a worker of {address}" if address else f"the head, at {ip}:{port}"
        with doomed_group(folder, grace=1) as group:
            started = subprocess.Popen(
                [sys.executable, "-u", "-m", "eegsweep.search._ray.node", *options],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
                process_group=group,
            )
            last = deque[str](maxlen=30)
            for line in started.stdout or ():
                last.append(line)
                if "Ray runtime started" in line:  # scripts wait for this line of ours
                    reporter.say(f"This machine is {role} (Ctrl-C stops it).")
        started.wait()
    raise SweepError(f"Ray ended:\n{''.join(last)[-2000:]}")


def _await_head(host: str, port: int, seconds: float) -> str:
    """This machine's address, as the head sees it."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            own = reach(host, port)
            ask_head(f"{host}:{port}")
            return own
        except InputError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(1)
