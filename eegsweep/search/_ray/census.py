"""Ask each node that lists GPUs which of them torch can use."""

from collections.abc import Callable
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from eegsweep.search._machine.gpus import Gpu, probe_gpus, why_unused

NodeResources = dict[str, float]
GPU_BYTES = "GPU bytes"  # among them, the memory of the node's smallest GPU

_answers: dict[str, list[Gpu]] = {}  # by node, whose id is never used again
_asked: dict[tuple[str, str], Any] = {}  # by node and job, since a reference ends with its job


def on_node(node: dict[str, Any], function: Callable[..., Any], *arguments: Any) -> Any:
    """In a process that ends with it, and that sees all the node's GPUs."""
    place = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
    task = ray.remote(max_calls=1)(function)
    return task.options(num_cpus=0, max_retries=0, scheduling_strategy=place).remote(*arguments)


def name_of(node: dict[str, Any]) -> str:
    return f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})"


class Census:
    """The cluster's live nodes, with the CPUs and the working GPUs of each.

    Ray deals a node's GPUs out blindly, so a node with one that fails counts as having none.
    """

    def __init__(self, wait: bool) -> None:
        self.nodes: list[NodeResources] = []
        self.ids: list[str] = []  # of those nodes
        self.unfit: list[str] = []  # the ids of nodes that no network may be sent to
        self.notices: list[str] = []
        for node in filter(lambda each: each["Alive"], ray.nodes()):
            resources = dict(node["Resources"])
            if resources.get("GPU"):
                gpus = _gpus_of(node, wait)
                if gpus is None or any(gpu.fault for gpu in gpus):
                    resources["GPU"] = 0
                    self.unfit.append(node["NodeID"])
                    self.notices += why_unused(gpus or [], name_of(node))
                    if any(not gpu.fault for gpu in gpus or []):
                        self.notices.append(
                            f"Neither are the other GPUs of {name_of(node)}. Start it with "
                            "`eegsweep node`, or hide that one with CUDA_VISIBLE_DEVICES."
                        )
                else:
                    resources[GPU_BYTES] = min((gpu.memory or 0 for gpu in gpus), default=0)
            self.nodes.append(resources)
            self.ids.append(node["NodeID"])


def _gpus_of(node: dict[str, Any], wait: bool) -> list[Gpu] | None:
    """None until it has answered."""
    if (key := node["NodeID"]) not in _answers:
        if (ask := (key, ray.get_runtime_context().get_job_id())) not in _asked:
            _asked[ask] = on_node(node, probe_gpus, int(node["Resources"]["GPU"]))
        if ray.wait([_asked[ask]], timeout=None if wait else 0)[0]:
            try:
                _answers[key] = ray.get(_asked.pop(ask))
            except ray.exceptions.RayError as error:
                cause = str(error).strip().rpartition("\n")[2]
                _answers[key] = [Gpu("GPU", f"it cannot be tried ({cause}). Run eegsweep doctor")]
    return _answers.get(key)
