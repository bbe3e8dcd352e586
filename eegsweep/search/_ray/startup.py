"""Start a Ray that stays on this machine."""

import logging
import os
import secrets
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import ray

from eegsweep._environment import environment
from eegsweep._watchdog import doomed_group
from eegsweep.search._ray import internals
from eegsweep.search._ray.offer import Offer

NO_REPORTS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
# On Linux too, this binds everything to loopback.
_STAY_LOCAL = NO_REPORTS | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# Or each worker leaves the doomed group, and under a subreaper never sees that its node is gone.
ONE_GROUP = {"RAY_process_group_cleanup_enabled": "false"}
_LONGEST_TEMP_FOLDER = 25  # socket paths end at about 105 bytes, and Ray adds most of them
_private: list[str] = []  # the folder of the Ray that this process has started, while it runs


@contextmanager
def ray_session() -> Iterator[None]:
    """Use the Ray that the caller has started, or else start a private one and end it after."""
    if ray.is_initialized():
        yield
        return
    folder, offer = scratch_folder(), Offer.here()
    with ExitStack() as stack:
        # Left to themselves, Ray's agents outlive a driver that is killed.
        group = stack.enter_context(doomed_group(folder, grace=0.1))
        # A token for this Ray alone keeps other users out, and leaves no file in ~/.ray.
        stack.enter_context(environment(_STAY_LOCAL | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}))
        stack.enter_context(environment(ONE_GROUP | offer.variables))
        internals.forget_token()
        stack.callback(internals.forget_token)
        stack.enter_context(internals.loopback_only())
        stack.enter_context(internals.quiet_driver())
        stack.callback(ray.shutdown)
        with internals.confined_node(group):
            place = internals.node_options("127.0.0.1", folder)
            connect(address="local", include_dashboard=False, **place, **offer.options)
        _private.append(folder)
        stack.callback(_private.pop)
        yield


def is_private() -> bool:
    """Whether the running Ray is one that no other machine can join."""
    return bool(_private)


def scratch_folder() -> str:
    base = tempfile.gettempdir()
    base = base if len(os.fsencode(base)) < _LONGEST_TEMP_FOLDER else "/tmp"
    return tempfile.mkdtemp(prefix="eegsweep", dir=base)


def connect(**options: Any) -> None:
    on_terminate = signal.getsignal(signal.SIGTERM)
    ray.init(log_to_driver=False, logging_level=logging.CRITICAL, **options)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, on_terminate)  # Ray's handler prints a stack dump
