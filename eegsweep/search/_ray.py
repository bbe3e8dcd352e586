"""Start a Ray that stays on this machine, and see what it has to offer."""

import logging
import math
import os
import secrets
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from unittest.mock import patch

import ray
from ray._private import ray_constants, services
from ray._private.accelerators import get_accelerator_manager_for_resource
from ray._private.node import Node
from ray._private.utils import get_num_cpus
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from eegsweep._errors import InputError
from eegsweep._watchdog import doomed_group

_STAY_LOCAL = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this binds everything to loopback
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
_LONGEST_TEMP_FOLDER = 25  # socket paths end at about 105 bytes, and Ray adds most of them


@dataclass(frozen=True)
class Resources:
    """What one trial gets, and how many trials run at once."""

    cpus: float
    gpus: float
    slots: int


def plan_resources(cpus: float, gpus: float | None, uses_gpu: bool) -> Resources:
    """Share out the running Ray, or else this machine. It does not start Ray."""
    if ray.is_initialized():
        nodes = [node["Resources"] for node in ray.nodes() if node["Alive"]]
    else:
        nodes = [{"CPU": get_num_cpus(), "GPU": _local_gpus()}]
    most_cpus, most_gpus = (max(node.get(kind, 0) for node in nodes) for kind in ("CPU", "GPU"))
    if gpus is None:
        gpus = 1 if uses_gpu and most_gpus else 0
    if not 0 < cpus <= most_cpus:
        raise InputError(
            f"--cpus-per-trial is {cpus:g}. Give a number above 0 and at most {most_cpus:g}, "
            "which is the most that a node has."
        )
    if not gpus >= 0 or (gpus > 1 and gpus % 1):
        raise InputError(f"--gpus-per-trial is {gpus:g}. Give 0, a fraction or a whole number.")
    if gpus > most_gpus:
        have = f"more than {most_gpus:g}" if most_gpus else "a GPU"
        raise InputError(
            f"--gpus-per-trial is {gpus:g}, but no node has {have}. Lower it, or leave it out."
        )

    def fit(node: dict[str, float]) -> int:
        by_gpu = (
            node.get("GPU", 0) * math.floor(1 / min(gpus, 1)) // math.ceil(gpus) if gpus else 1e9
        )
        return int(min(node.get("CPU", 0) / cpus + 1e-9, by_gpu))

    return Resources(cpus, gpus, max(1, sum(map(fit, nodes))))


def _local_gpus() -> int:
    manager = get_accelerator_manager_for_resource("GPU")
    if manager is None:
        return 0
    count = manager.get_current_node_num_accelerators()
    visible = manager.get_current_process_visible_accelerator_ids()
    return count if visible is None else min(count, len(visible))


@contextmanager
def ray_session() -> Iterator[None]:
    """Use the Ray that the caller has started, or else start a private one and end it after."""
    if ray.is_initialized():
        yield
        return
    base = tempfile.gettempdir()
    base = base if len(os.fsencode(base)) < _LONGEST_TEMP_FOLDER else "/tmp"
    folder = tempfile.mkdtemp(prefix="eegsweep", dir=base)
    with ExitStack() as stack:
        # Left to themselves, Ray's agents outlive a driver that is killed.
        group = stack.enter_context(doomed_group(folder, grace=0.1))
        # A token for this Ray alone keeps other users out, and leaves no file in ~/.ray.
        stack.enter_context(environment(_STAY_LOCAL | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}))
        tokens = AuthenticationTokenLoader.instance()
        tokens.reset_cache()
        stack.callback(tokens.reset_cache)
        stack.enter_context(patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
        # Ray prints a worker's death whatever the settings. The trial's record holds it.
        stack.enter_context(patch("ray._private.worker.print_to_stdstream", lambda *_, **__: None))
        stack.callback(ray.shutdown)
        _start_private(folder, group)
        yield


def _start_private(folder: str, group: int) -> None:
    on_terminate = signal.getsignal(signal.SIGTERM)
    with (
        # The head's API server asks the cloud metadata addresses where it runs, and no setting
        # stops it. A sweep needs neither it nor the autoscaler's monitor.
        patch.object(Node, "start_api_server"),
        patch.object(Node, "start_monitor"),
        patch.object(services, "ConsolePopen", partial(subprocess.Popen, process_group=group)),
    ):
        ray.init(
            address="local",
            include_dashboard=False,
            log_to_driver=False,
            logging_level=logging.CRITICAL,
            _node_ip_address="127.0.0.1",
            _temp_dir=folder,
        )
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, on_terminate)  # Ray's handler prints a stack dump


@contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    """Set variables for a while, leaving alone those that other threads set meanwhile."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
