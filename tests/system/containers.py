"""docker-compose.yml's services without Docker: each in its own namespaces, on one bridge.

A service gets its own command, environment, host name, /tmp and volumes. The image is this
checkout, so all but PostgreSQL run as root, which alone may be able to read it.
"""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import yaml

from tests.support import ROOT, SHARED_CORES, wait_for

POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin"), default="")
PATH = f"{Path(sys.executable).parent}:{POSTGRES}:/usr/sbin:/usr/bin:/sbin:/bin"
# What the postgres image's entry point does with its variables.
POSTGRES_START = """
set -e; export PGDATA=/var/lib/postgresql/data
echo "$POSTGRES_PASSWORD" > /tmp/password
initdb --no-sync --username "$POSTGRES_USER" --pwfile /tmp/password
echo "host all all all scram-sha-256" >> $PGDATA/pg_hba.conf
echo "CREATE DATABASE $POSTGRES_DB" | postgres --single postgres
exec postgres -h '*' -k /tmp
"""


def compose_services(folder):
    """As Compose itself reads them, with the secrets that the Makefile makes."""
    for name in ("docker-compose.yml", "Dockerfile", "Makefile"):
        shutil.copy(ROOT / name, folder)
    subprocess.run(["make", ".env", f"PYTHON={sys.executable}"], cwd=folder, check=True)
    command = ["docker-compose", "--profile", "gpu", "config"]
    printed = subprocess.check_output(command, cwd=folder, env={"PATH": PATH})
    return yaml.safe_load(printed)["services"]


class Network:
    def __init__(self, folder, hosts):
        self.folder, self.running = folder, {}
        self.ips = {host: f"10.213.0.{number}" for number, host in enumerate(hosts, start=2)}
        lines = [f"{ip} {host}\n" for host, ip in {"localhost": "127.0.0.1", **self.ips}.items()]
        (folder / "hosts").write_text("".join(lines))
        self.switch = subprocess.Popen(["unshare", "--net", "sleep", "infinity"])
        wait_for(lambda: psutil.Process(self.switch.pid).name() == "sleep")
        self.ip("link add bridge type bridge")
        self.ip("link set dev bridge up")

    def ip(self, command):
        subprocess.run(
            ["nsenter", "-t", str(self.switch.pid), "-n", "ip", *command.split()], check=True
        )

    def start(self, host, service, command=None):
        own = self.folder / host
        (own / "tmp").mkdir(parents=True, exist_ok=True)
        (own / "tmp").chmod(0o1777)
        command = command or service.get("command")
        script = ["mount -t tmpfs none /srv", "mount -t tmpfs none /var/lib/postgresql"]
        for volume in service.get("volumes", ()):
            source, target = volume.split(":")[:2]
            source = Path(source) if source.startswith("/") else own / source
            source.mkdir(exist_ok=True)
            script += [f"mkdir -p {target}", f"mount --bind {source} {target}"]
            if service["user"] == "postgres":
                script.append(f"chown postgres {target}")
        for kept in {ROOT, Path(sys.prefix)}:
            if kept.is_relative_to("/tmp"):
                script += [f"mkdir -p {own}{kept}", f"mount --bind {kept} {own}{kept}"]
        if service["user"] == "postgres":
            command = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
            command += ["sh", "-c", POSTGRES_START]
        script += [
            f"mount --bind {self.folder}/hosts /etc/hosts",
            f"mount --rbind {own}/tmp /tmp",
            f"hostname {host}; cd /tmp; ip link set lo up; read plugged",
            f"ip addr add {self.ips[host]}/24 dev eth0; ip link set eth0 up",
            f"{shlex.join(command)} & wait",
        ]
        environment = {
            "PATH": PATH,
            "HOME": "/tmp",
            "PYTHONPATH": str(ROOT),
            **SHARED_CORES,
            **service["environment"],
        }
        namespaces = ["--net", "--uts", "--pid", "--mount-proc", "--kill-child"]
        with (own / "log").open("a") as log:
            process = subprocess.Popen(
                ["unshare", *namespaces, "sh", "-ec", "\n".join(script)],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )
        wait_for(psutil.Process(process.pid).children)
        pid = psutil.Process(process.pid).children()[0].pid
        self.running[host] = (process, pid, environment)
        self.ip(f"link add v{pid} type veth peer name eth0 netns {pid}")
        self.ip(f"link set v{pid} master bridge up")
        process.stdin.write(b"\n")
        process.stdin.close()

    def wait_until_healthy(self, host, service):
        kind, *test = service["healthcheck"]["test"]
        command = ["sh", "-c", *test] if kind == "CMD-SHELL" else test

        def is_healthy():
            assert self.running[host][0].poll() is None, (self.folder / host / "log").read_text()
            return self.execute(host, *command, stderr=subprocess.DEVNULL).wait() == 0

        wait_for(is_healthy, 240, pause=1)

    def execute(self, host, *command, environment=None, **options):
        _, pid, own = self.running[host]
        inside = [
            "nsenter",
            "-t",
            str(pid),
            "-n",
            "-m",
            "-u",
            "-p",
            "--wdns=/tmp",
            *map(str, command),
        ]
        options = {"stdout": subprocess.PIPE, "text": True} | options
        return subprocess.Popen(inside, env=own | (environment or {}), **options)

    def cut_off(self, host):
        self.ip(f"link set v{self.running[host][1]} down")

    def kill(self, host):
        process, pid, _ = self.running.pop(host)
        if process.poll() is None:
            os.kill(pid, 9)  # its namespace's first process, which takes all the others with it
        process.wait()

    def close(self):
        for host in list(self.running):
            self.kill(host)
        self.switch.kill()
        self.switch.wait()
