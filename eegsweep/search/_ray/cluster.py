"""Join a Ray cluster, or say within seconds why that cannot be done."""

import json
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import ray

from eegsweep._environment import environment
from eegsweep._errors import InputError
from eegsweep._watchdog import doomed_group
from eegsweep.search._ray import internals
from eegsweep.search._ray.startup import (
    NO_REPORTS,
    ONE_GROUP,
    connect,
    scratch_folder,
)
from eegsweep.search._ray.versions import NodeVersions

_CONNECT_SECONDS = 8
_ASK_SECONDS = 15
_JOIN_SECONDS = 60
_TOKEN = "Set RAY_AUTH_TOKEN to the cluster's, or RAY_AUTH_MODE=disabled if it has none."


@contextmanager
def joined(address: str | None) -> Iterator[None]:
    """Be a driver on that cluster. Without an address, this does nothing."""
    if address in (None, "local"):
        yield
        return
    if ray.is_initialized():
        raise InputError("This program is already connected to Ray. Leave the address out.")
    host, port = parse_address(address or "")
    own_ip = reach(host, port)
    head = ask_head(f"{host}:{port}")
    with ExitStack() as stack:
        stack.enter_context(environment(NO_REPORTS | ONE_GROUP))
        stack.enter_context(internals.quiet_driver())
        ip = next(filter(_is_own, sorted(head["ips"], key=lambda ip: ip != own_ip)), None)
        if ip is None:  # a driver needs a node beside it, so this machine lends one with no CPUs
            stack.enter_context(_guest_node(f"{host}:{port}", ip := own_ip))
        stack.callback(ray.shutdown)
        connect(address=f"{host}:{port}", **internals.node_options(ip))
        NodeVersions().check(wait=True)
        yield


def parse_address(address: str) -> tuple[str, int]:
    if address == "auto":
        try:
            address = internals.running_address()
        except ConnectionError:
            raise InputError("No Ray runs on this machine. Give --address HOST:PORT.") from None
    if "://" in address:
        raise InputError(
            f"{address} is not the head's own address. Give HOST:PORT, as for `ray start "
            "--address`; the port is usually 6379."
        )
    host, _, port = address.rpartition(":") if ":" in address else (address, "", "6379")
    if not host or not port.isdigit() or not 0 < int(port) < 65536:
        raise InputError(f"--address is '{address}'. Give the head's HOST:PORT.")
    return host, int(port)


def reach(host: str, port: int) -> str:
    """This machine's address, as the head sees it."""
    try:
        with socket.create_connection((host.strip("[]"), port), _CONNECT_SECONDS) as link:
            return link.getsockname()[0]
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"The Ray head at {host}:{port} cannot be reached ({error}). "
            "Start it, or check --address and the firewall."
        ) from None


def ask_head(address: str) -> dict[str, Any]:
    try:
        internals.require_token()
    except ray.exceptions.AuthenticationError:
        raise InputError(
            f"This machine has no token for the Ray head at {address}. {_TOKEN}"
        ) from None
    try:
        done = subprocess.run(
            [sys.executable, "-c", internals.ASK_HEAD, address],
            capture_output=True,
            timeout=_ASK_SECONDS,
        )
        complaint = done.stderr if done.returncode else None
    except subprocess.TimeoutExpired as error:
        complaint = error.stderr or b""
    if complaint is not None:
        if b"AuthenticationError" in complaint:
            raise InputError(f"The Ray head at {address} refuses this machine's token. {_TOKEN}")
        raise InputError(f"What listens at {address} is no Ray head, or does not answer.")
    head = json.loads(done.stdout.splitlines()[-1])
    require_same_ray(head["ray_version"], head["python_version"], address)
    return head


def require_same_ray(ray_version: str, python_version: str, address: str) -> None:
    if own := internals.own_versions_if_unlike(ray_version, python_version):
        own_ray, own_python = own
        raise InputError(
            f"The cluster at {address} runs Ray {ray_version} on Python {python_version}, and this "
            f"machine Ray {own_ray} on Python {own_python}. Install the same versions on both."
        )


def _is_own(ip: str) -> bool:
    with socket.socket(socket.AF_INET6 if ":" in ip else socket.AF_INET) as probe:
        try:
            probe.bind((ip, 0))
        except OSError:
            return False
    return True


@contextmanager
def _guest_node(address: str, ip: str) -> Iterator[None]:
    folder = scratch_folder()
    options = ["--address", address, "--node-ip-address", ip, "--temp-dir", folder]
    options += ["--num-cpus", "0", "--num-gpus", "0", "--block"]
    with doomed_group(folder, grace=1) as group, Path(folder, "log").open("w+") as log:
        node = subprocess.Popen(
            [sys.executable, "-m", "eegsweep.search._ray.node", *options],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            process_group=group,
        )
        deadline = time.monotonic() + _JOIN_SECONDS
        while ip not in ask_head(address)["ips"]:
            if node.poll() is not None or time.monotonic() > deadline:
                log.seek(0)
                raise InputError(f"This machine could not join {address}:\n{log.read()[-1000:]}")
        yield
