"""Installed copies run away from the checkout. They borrow this environment's dependencies."""

import ipaddress
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import ROOT, SHARED_CORES

pytestmark = pytest.mark.system

SCRIPT = """
import eegsweep


def tested(sweep: eegsweep.SweepSummary) -> float | None:
    return sweep["test"]["scores"][sweep["metric"]] if sweep["test"] else None


sweep = eegsweep.run("baseline", "simulated", trials=2)
model: eegsweep.Model = eegsweep.load_model(eegsweep.promote(sweep["name"], model="m")["uri"])
labels: list[str] = [found["label"] for found in eegsweep.predict(model, "night.edf")]
print(sum(sweep["trials"].values()), tested(sweep))
print(eegsweep.features.sample_entropy([1.0, 2.0, 1.0, 2.0]))
"""


@pytest.fixture(scope="module", autouse=True)
def no_path_to_the_checkout():
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("PYTHONPATH", "MYPYPATH"):
            patch.delenv(variable, raising=False)
        yield


def call(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


def committed_copy(folder):
    for name in call("git", "ls-files", cwd=ROOT).splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    call("git", "init", "-q", cwd=folder)
    call("git", "add", ".", cwd=folder)
    call(
        "git", "-c", "user.name=test", "-c", "user.email=test", "commit", "-qm", "copy", cwd=folder
    )
    return folder


def install(tmp_path, form):
    """The interpreter of a new environment that holds eegsweep."""
    source = committed_copy(tmp_path / "source")
    requirement = f"git+{source.as_uri()}"
    if form == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source)
        [requirement] = tmp_path.glob("*.whl")
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(python, "-m", "pip", "install", *offline, requirement, cwd=tmp_path)
    shutil.rmtree(source)

    found = call(python, "-c", "import eegsweep; print(eegsweep.__file__)", cwd=tmp_path)
    assert Path(found.strip()).is_relative_to(packages)
    return python


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return install(tmp_path_factory.mktemp("wheel"), "wheel")


def installed_files(python):
    [packages] = python.parents[1].glob("lib/*/site-packages")
    paths = [*packages.glob("eegsweep/**/*.*"), *packages.glob("eegsweep-*/entry_points.txt")]
    return {p.relative_to(packages): p.read_bytes() for p in paths if "__pycache__" not in p.parts}


@pytest.fixture(scope="module")
def demo(python, tmp_path_factory):
    """The folder where the wheel ran the demo, with a trace of its use of the network."""
    ((folder := tmp_path_factory.mktemp("demo")) / "user").mkdir()
    # MLflow's telemetry turns itself off under CI and pytest, so it must see neither.
    bare = {"PATH": os.environ["PATH"], "HOME": str(folder / "user")} | SHARED_CORES
    trace = ["strace", "-f", "--seccomp-bpf", "-o", "trace", "-e", "connect,sendto,sendmsg,bind"]
    command = [ROOT / ".ci/offline", *trace, python.with_name("eegsweep"), "demo", "--json"]
    (folder / "result.json").write_text(call(*command, cwd=folder, env=bare))
    return folder


def test_an_installed_wheel_runs_the_demo(demo):
    result = json.loads((demo / "result.json").read_text())
    assert result["sweep"]["test"]["scores"]["balanced_accuracy"] > 0.6
    assert len(result["predictions"]) == 2


def test_a_sweep_a_promotion_and_a_prediction_try_no_address_but_loopback(demo):
    calls = (demo / "trace").read_text(errors="replace")
    tried = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', calls))
    addresses = {ipaddress.ip_address(text.removeprefix("::ffff:")) for text in tried}
    assert addresses
    assert [address for address in addresses if not address.is_loopback] == []
    assert "htons(53)" not in calls
    assert not (demo / "user/.ray").exists()


def test_an_install_from_git_is_the_same_as_the_wheels(python, tmp_path):
    from_git = installed_files(install(tmp_path, "git"))
    assert Path("eegsweep/search_spaces/auto.yaml") in from_git
    assert from_git == installed_files(python)


def test_mypy_checks_a_users_script_against_the_installed_package(python, tmp_path):
    large = "torch mlflow ray optuna sqlalchemy matplotlib numba mne huggingface_hub"  # and unused
    sections = ",".join(f"{name}.*" for name in large.split())
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{sections}]\nfollow_imports = skip")

    def check(script):
        (tmp_path / "script.py").write_text(script)
        command = [python, "-m", "mypy", "--strict", "script.py"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    sound = check(SCRIPT)
    assert sound.returncode == 0, sound.stdout + sound.stderr
    mistyped = check(SCRIPT.replace('["scores"]', '["score"]').replace('["uri"]', '["url"]'))
    assert mistyped.returncode == 1
    assert 'TypedDict "HeldOutSummary" has no key "score"' in mistyped.stdout
    assert 'TypedDict "Promotion" has no key "url"' in mistyped.stdout
