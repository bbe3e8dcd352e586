"""The shipped job script under a real Slurm of one node, in namespaces of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from eegsweep.store._home import Home
from tests.support import ROOT, write_space

pytestmark = pytest.mark.system

CONFIG = """
ClusterName=test
SlurmctldHost=node(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/ctld.pid
SlurmdPidFile={folder}/d.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
MpiDefault=none
NodeName=node NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
"""
# The host has three addresses, of which the first is loopback. Its processes end with the script.
SCRIPT = """
set -e
hostname node; ip link set lo up
ip link add own type bridge; ip address add 10.9.0.1/24 dev own; ip address add 10.9.0.2/24 dev own
ip link set own up
printf '127.0.0.1 localhost\\n127.0.1.1 node\\n10.9.0.1 node\\n10.9.0.2 node\\n' > hosts
mount --bind hosts /etc/hosts
head -c 64 /dev/urandom > key; chmod 600 key; mkdir state spool
munged -f --key-file=$PWD/key --socket=$PWD/munge.socket --pid-file=$PWD/munge.pid \\
    --log-file=$PWD/munge.log --seed-file=$PWD/seed
slurmctld -L $PWD/ctld.log; slurmd -L $PWD/d.log
until sinfo -h -o %t | grep -q idle; do sleep 0.5; done
sbatch --output job.log --time 10 --cpus-per-task 1 "$@"
until squeue -h -o %t | grep -q R && [ -e home/sweeps/s/trials/00001.json ]; do sleep 0.5; done
scontrol update job 1 TimeLimit=$((SECONDS / 60 + 2))
until grep -q Interrupted job.log; do sleep 0.5; done
ls home/sweeps/s/trials > before; rm hold
until squeue -h -o %t | grep -q PD; do sleep 0.2; done
scontrol update job 1 TimeLimit=10
while [ -n "$(squeue -h)" ]; do sleep 0.5; done
scontrol show job 1 > job
"""
MODEL = """
import os, time
import ray
from sklearn.dummy import DummyClassifier

def build(number):
    assert ray.cluster_resources()["CPU"] == 1
    while os.path.exists("home/sweeps/s/trials/00001.json") and os.path.exists("hold"):
        time.sleep(0.2)
    return DummyClassifier()
"""


def test_a_job_that_reaches_its_time_limit_is_queued_again_and_resumes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slurm")
    (folder / "slurm.conf").write_text(CONFIG.format(folder=folder))
    (folder / "mine.py").write_text(MODEL)
    (folder / "hold").touch()
    params = {"number": {"low": 0.0, "high": 1.0}}
    space = write_space(folder, trainable="mine.py:build", params=params, pruner="none")
    job = [
        ROOT / "examples/cluster/sweep.sbatch",
        "s",
        space,
        "--data",
        "simulated",
        "--trials",
        "4",
    ]
    variables = {
        "SLURM_CONF": str(folder / "slurm.conf"),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",  # or a caller's 0 would keep the worker out
        "EEGSWEEP_HOME": str(folder / "home"),
        "PATH": f"{Path(sys.executable).parent}:/usr/sbin:{os.environ['PATH']}",
    }
    apart = ["unshare", "--net", "--uts", "--mount", "--pid", "--kill-child", "--mount-proc"]
    subprocess.run(
        [*apart, "bash", "-c", SCRIPT, "script", *job],
        cwd=folder,
        env=os.environ | variables,
        timeout=300,
        check=True,
    )
    state = (folder / "job").read_text()
    assert ("JobState=COMPLETED" in state, "Restarts=1" in state) == (True, True)
    assert (folder / "before").read_text().count(".json") == 2
    sweep = Home(folder / "home").open("s")
    assert [(r.number, r.state) for r in sweep.trials()] == [(n, "complete") for n in range(4)]
    assert (sweep.status().state, sweep.status().address) == ("finished", "10.9.0.1:20001")
