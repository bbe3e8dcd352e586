"""What the driver sends when four nodes need a sweep's signals. It needs root, and 3 GB of disk.

Each node has its own network, /tmp and disk, in namespaces. The count is that of the head's link.
"""

import json
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tests.support import ESTIMATORS, wait_for
from tests.system.containers import Network

WORKERS = [f"worker{number}" for number in range(1, 5)]
SPACE = {
    "trainable": "estimators.py:spread",
    "params": {"window": 16, "power": {"low": 0.5, "high": 3}, "pause": 600},
}


def write_data(folder: Path) -> None:
    rng, rows = np.random.default_rng(0), ["file,patient,label"]
    folder.mkdir()
    for number in range(48):
        np.save(folder / f"{number}.npy", 20 * rng.standard_normal((4, 1 << 19), np.float32))
        rows.append(f"{number}.npy,P{number // 4},{['normal', 'seizure'][number % 2]}")
    (folder / "recordings.csv").write_text("\n".join(rows))


def bytes_sent(network: Network, host: str) -> int:
    table = Path(f"/proc/{network.running[host][1]}/net/dev").read_text()
    return int(table.partition("eth0:")[2].split()[8])


def start_nodes(network: Network, shared: Path) -> None:
    variables = {"RAY_AUTH_TOKEN": secrets.token_hex(32), "EEGSWEEP_NODE_HOME": "/srv/node"}
    variables["RAY_worker_niceness"] = "0"  # or any other work on this machine starves them
    service = {"user": "root", "environment": variables, "volumes": ["node:/srv/node"]}
    of_head = service | {"volumes": ["home:/srv/home", f"{shared}:/srv/data"]}
    start_node(network, "head", of_head, "--cpus", "0")
    for host in WORKERS:
        start_node(network, host, service, "--cpus", "1", "--address", "head:6379")


def start_node(network: Network, host: str, service: dict[str, object], *options: str) -> None:
    network.start(host, service, ["eegsweep", "node", *options])
    log, process = network.folder / host / "log", network.running[host][0]
    wait_for(lambda: "This machine is" in log.read_text() or process.poll() is not None, pause=1)
    if process.poll() is not None:
        raise SystemExit(f"{host} did not start:\n{log.read_text()}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, network = Path(scratch), Network(Path(scratch), ["head", *WORKERS])
        (shared := folder / "shared").mkdir()
        write_data(shared / "eeg")
        shutil.copy(ESTIMATORS, shared)
        (shared / "space.yaml").write_text(json.dumps(SPACE))

        def copies(host: str) -> list[Path]:
            return list(folder.glob(f"{host}/*/signals/*.float32"))

        try:
            start_nodes(network, shared)
            before = {host: bytes_sent(network, host) for host in network.running}
            run = ["run", "/srv/data/space.yaml", "--data", "/srv/data/eeg", "--sfreq", 256]
            place = ["--address", "head:6379", "--home", "/srv/home"]
            driver = network.execute("head", "eegsweep", *run, *place, stdout=subprocess.DEVNULL)
            wait_for(lambda: all(map(copies, WORKERS)) or driver.poll() is not None, 600, pause=1)
            sent = {host: bytes_sent(network, host) - count for host, count in before.items()}
        finally:
            network.close()
        signals = copies("head")[0].read_bytes()
        if any([each.read_bytes() for each in copies(host)] != [signals] for host in WORKERS):
            raise SystemExit("A node's copy is not the driver's.")
    print(f"| node | MB sent | of the signals' {len(signals) / 1e6:.0f} MB |\n|---|---|---|")
    for host, count in sent.items():
        print(f"| {host} | {count / 1e6:.0f} | {count / len(signals):.2f}× |")


if __name__ == "__main__":
    main()
