"""All that reaches into Ray's private parts, each with why no public way serves.

This is why `pyproject.toml` holds Ray to one minor release. Check each of them at an upgrade.
"""

import subprocess
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

import ray
from ray._common.utils import get_system_memory
from ray._private import ray_constants, services, state, utils
from ray._private.accelerators import get_accelerator_manager_for_resource
from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
from ray._private.node import Node
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.exceptions import RayActorError, RayTaskError
from ray.experimental import internal_kv

if TYPE_CHECKING:
    from ray.tune.experiment import Trial

# Prints a head's versions and nodes. `ray.init` cannot ask without joining, retries a silent head
# for minutes, and may then end the process; so this runs in a process of its own.
ASK_HEAD = """
import json, sys
from ray._raylet import GcsClient
head = GcsClient(address=sys.argv[1])
nodes = head.get_all_node_info(timeout=5).values()
cluster = json.loads(head.internal_kv_get(b"CLUSTER_METADATA", namespace=b"cluster", timeout=5))
print(json.dumps({**cluster, "ips": [n.node_manager_address for n in nodes if n.state == 0]}))
"""


@contextmanager
def confined_node(group: int) -> Iterator[None]:
    """A node that starts within it reports to no one, and its processes end with `group`.

    The head's API server asks the cloud metadata addresses where it runs, and no setting stops
    it. A sweep needs neither it nor the autoscaler's monitor. No option names a process group.
    """
    with (
        patch.object(Node, "start_api_server"),
        patch.object(Node, "start_monitor"),
        patch.object(Node, "start_log_monitor"),  # it only feeds the logs that we do not print
        patch.object(services, "ConsolePopen", partial(subprocess.Popen, process_group=group)),
    ):
        yield


def loopback_only() -> AbstractContextManager[Any]:
    """Ray reads the variable that says so at its import, which the user may have done already."""
    return patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False)


def node_options(ip: str, folder: str | None = None) -> dict[str, str]:
    """`ray.init` has only underscored arguments for a node's address and its folder."""
    return {"_node_ip_address": ip} | ({"_temp_dir": folder} if folder else {})


def quiet_driver() -> AbstractContextManager[Any]:
    """Ray prints a worker's death whatever the settings. The trial's record holds it."""
    return patch("ray._private.worker.print_to_stdstream", lambda *_, **__: None)


def forget_token() -> None:
    """Ray keeps the first token that it reads for the life of the process."""
    AuthenticationTokenLoader.instance().reset_cache()


def require_token() -> None:
    """Raises AuthenticationError. The only public way to learn that is to join."""
    forget_token()
    ensure_token_if_auth_enabled(None, create_token_if_missing=False)


def running_address() -> str:
    """What `auto` means, or ConnectionError. `ray.init` tells only by joining."""
    return services.canonicalize_bootstrap_address("auto") or ""


def own_versions_if_unlike(ray_version: str, python_version: str) -> tuple[str, str] | None:
    """By Ray's own rule, which `ray.init` applies only once it has joined."""
    try:
        utils.check_version_info({"ray_version": ray_version, "python_version": python_version}, "")
    except RuntimeError:
        return utils.compute_version_info()
    return None


def machine_resources() -> dict[str, float]:
    """What a node here would offer. `ray.nodes` needs Ray to run, which takes seconds."""
    gpus = 0
    if manager := get_accelerator_manager_for_resource("GPU"):
        gpus = manager.get_current_node_num_accelerators()
        if (visible := manager.get_current_process_visible_accelerator_ids()) is not None:
            gpus = min(gpus, len(visible))
    return {"CPU": utils.get_num_cpus(), "GPU": gpus}


def machine_memory() -> int:
    """In bytes, and within a container's limit, as Ray counts it before a node starts."""
    return get_system_memory()


def live_jobs() -> set[str]:
    """`ray.util.state` asks the API server, which `confined_node` does not start."""
    return {job["JobID"] for job in state.jobs() if not job["IsDead"]}


class ClusterKeys:
    """A set that all drivers see. The public way, a detached actor, costs a process."""

    def __init__(self, namespace: bytes) -> None:
        self._namespace = namespace

    def add(self, key: bytes) -> None:
        internal_kv._internal_kv_put(key, b"1", namespace=self._namespace)

    def remove(self, key: bytes) -> None:
        internal_kv._internal_kv_del(key, namespace=self._namespace)

    def all(self) -> list[bytes]:
        return internal_kv._internal_kv_list(b"", namespace=self._namespace)


def no_default_callbacks() -> AbstractContextManager[Any]:
    """A setting removes Tune's loggers, but not its progress printer, which keeps every trial."""
    return patch("ray.tune.tune._create_default_callbacks", lambda callbacks, **_: callbacks)


def surviving_any_loss() -> AbstractContextManager[Any]:
    """Tune ends the whole run if a worker is killed for memory, or its result is lost."""
    from ray.air.execution._internal.actor_manager import RayActorManager

    task_failed = RayActorManager._actor_task_failed

    def as_actors_death(manager: RayActorManager, tracked_actor_task: Any, exception: Any) -> None:
        if not isinstance(exception, RayActorError | RayTaskError):
            exception = RayActorError(error_msg=str(exception))
        task_failed(manager, tracked_actor_task, exception)

    return patch.object(RayActorManager, "_actor_task_failed", as_actors_death)


class Controller:
    """Tune's controller, from the narrow view of it that a scheduler is given."""

    def __init__(self, schedulers_view: Any) -> None:
        self._tune = schedulers_view._tune_controller
        self.trials: dict[str, Trial] = {}  # the live ones, by their ids

    def send(self, name: str, job: object) -> None:
        """Step a trial that its scheduler has left alone. Tune's own steps take no argument."""
        tune = self._tune
        tune._schedule_trial_task(
            self.trials[name],
            "train",
            args=(job,),
            on_result=tune._on_training_result,
            on_error=tune._trial_task_failure,
        )

    def is_placed(self, name: str) -> bool:
        """Tune calls a trial pending both while it has no resources and while its actor starts."""
        return self._actor(name) is not None

    def stop(self, name: str) -> None:
        self._tune.stop_trial(self.trials[name])

    def kill(self, name: str) -> None:
        """Tune's own ways to stop a trial wait for its step to end, which a hung one never does."""
        if actor := self._actor(name):
            ray.kill(actor)

    def _actor(self, name: str) -> Any:
        placed = self._tune._actor_manager._live_actors_to_ray_actors_resources
        return placed.get(self._tune._trial_to_actor.get(self.trials.get(name)), [None])[0]
