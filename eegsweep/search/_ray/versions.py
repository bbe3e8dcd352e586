"""Make sure that every node runs the same eegsweep as the driver."""

from collections.abc import Callable
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from eegsweep._errors import InputError

_WAIT_SECONDS = 15


def _reporter() -> Callable[[], str]:
    # Nested, so that it is sent by value and runs where eegsweep is missing or different.
    def installed() -> str:
        import hashlib
        from importlib import metadata, util
        from pathlib import Path

        if (package := util.find_spec("eegsweep")) is None or not package.origin:
            return "no eegsweep"
        code = hashlib.sha256()
        for file in sorted(Path(package.origin).parent.rglob("*.py")):
            code.update(file.read_bytes())
        return f"eegsweep {metadata.version('eegsweep')} (code {code.hexdigest()[:8]})"

    return installed


class NodeVersions:
    """Compares each node's eegsweep with the driver's, once, as the node joins."""

    def __init__(self) -> None:
        self._seen = {ray.get_runtime_context().get_node_id()}
        self._asked: dict[Any, str] = {}
        self._own: str | None = None

    def check(self, wait: bool = False) -> None:
        """Ask the workers that are new, and raise for any that has answered wrongly."""
        for node in ray.nodes():
            if node["Alive"] and node["Resources"].get("CPU") and node["NodeID"] not in self._seen:
                self._seen.add(node["NodeID"])
                place = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
                ask = ray.remote(_reporter()).options(num_cpus=0, scheduling_strategy=place)
                self._asked[ask.remote()] = node["NodeManagerAddress"]
        if not self._asked:
            return
        self._own = self._own or _reporter()()
        timeout = _WAIT_SECONDS if wait else 0
        for answer in ray.wait(list(self._asked), num_returns=len(self._asked), timeout=timeout)[0]:
            address = self._asked.pop(answer)
            try:
                found = ray.get(answer)
            except ray.exceptions.RayError:
                continue  # it has left again
            if found != self._own:
                raise InputError(
                    f"The node at {address} has {found}, and this machine {self._own}. "
                    "Install the same version on every node."
                )
