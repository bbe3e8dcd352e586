"""Run `doctor`'s checks on every node at once."""

import time

import ray

from eegsweep._errors import InputError
from eegsweep._results.diagnosis import Finding
from eegsweep.search._machine.checkup import examine_node, finding, own_versions
from eegsweep.search._machine.node_home import node_home_path
from eegsweep.search._ray.census import name_of, on_node
from eegsweep.search._ray.cluster import joined
from eegsweep.search._ray.offer import Offer
from eegsweep.search._ray.startup import ray_session

_ANSWER_SECONDS = 600


def examine_cluster(address: str | None) -> list[Finding]:
    try:
        with joined(address), ray_session():
            findings = _examine_nodes()
    except InputError as error:
        found, _, remedy = str(error).rpartition(". ")
        return [finding("Ray", "cluster", found, remedy)]
    if address in (None, "local"):  # those that this machine's Ray was started without
        for notice in Offer.here().notices:
            found, _, remedy = notice.rpartition(". ")
            findings.append(finding("Ray", "GPU", found, remedy))
    return findings


def _examine_nodes() -> list[Finding]:
    nodes = [node for node in ray.nodes() if node["Alive"]]
    cpus = sum(node["Resources"].get("CPU", 0) for node in nodes)
    remedy = None if cpus else "Start a worker with: eegsweep node --address HOST:PORT"
    findings = [finding("Ray", "cluster", f"{len(nodes)} node(s) with {cpus:g} CPUs", remedy)]
    asked = [
        on_node(node, _examine, name_of(node), own_versions(), node["Resources"]) for node in nodes
    ]
    deadline = time.monotonic() + _ANSWER_SECONDS
    for node, answer in zip(nodes, asked, strict=True):
        try:
            findings += ray.get(answer, timeout=max(0.1, deadline - time.monotonic()))
        except ray.exceptions.RayError as error:
            cause = str(error).strip().rpartition("\n")[2]
            remedy = "Install the same eegsweep on it, and check that no firewall is between."
            findings.append(finding(name_of(node), "answer", cause, remedy))
    return findings


def _examine(where: str, expected: dict[str, str], resources: dict[str, float]) -> list[Finding]:
    n_gpus, n_cpus = (int(resources.get(kind, 0)) for kind in ("GPU", "CPU"))
    return examine_node(where, expected, node_home_path(), n_gpus, n_cpus)
