"""What a sweep asks of an autoscaler, as Ray itself reports it."""

import os
import subprocess
from functools import partial

import pytest
import ray
from ray.autoscaler.v2.sdk import get_cluster_status

from eegsweep.search._ray.startup import ray_session
from tests.support import EEGSWEEP, wait_for, write_space

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("migrated")]


def test_it_asks_for_what_it_could_use_up_to_its_most_and_releases_it(tmp_path):
    def waiting(shape):
        demands = get_cluster_status(address).resource_demands.ray_task_actor_demand
        return sum(n.count for each in demands for n in each.bundles_by_count if n.bundle == shape)

    space = write_space(tmp_path, params={"power": {"low": 0.5, "high": 3}, "pause": 600})
    with ray_session():
        address, cpus = ray.get_runtime_context().gcs_address, int(ray.cluster_resources()["CPU"])
        # The last is the first GPU of a cluster that has CPUs.
        cases = [(99, cpus + 3, 3, {}), (cpus + 1, 99, 1, {}), (99, 3, 2, {"GPU": 1})]
        for trials, most, expected, gpus in cases:
            asked = partial(waiting, {"CPU": 1} | gpus)
            command = [
                "run",
                space,
                "--data",
                "simulated",
                "--home",
                tmp_path,
                "--address",
                address,
            ]
            command += ["--trials", str(trials), "--max-workers", str(most)]
            command += ["--gpus-per-trial", "1"] if gpus else []
            with subprocess.Popen([*EEGSWEEP, *command], env=os.environ) as driver:
                try:
                    wait_for(lambda asked=asked, expected=expected: asked() == expected, pause=0.5)
                finally:
                    driver.kill() if expected == 1 else driver.terminate()
            wait_for(lambda asked=asked: asked() == 0, 30, pause=0.5)
