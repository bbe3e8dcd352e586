"""A real Kubernetes API server, with KubeRay's definition, accepts the manifest. No pod runs."""

import gzip
import subprocess
from importlib.metadata import version

import pytest
import yaml

from eegsweep._watchdog import doomed_group
from tests.support import ROOT, free_port, wait_for

pytestmark = pytest.mark.system

MANIFEST = (ROOT / "examples/cluster/kuberay.yaml").read_text()


@pytest.fixture
def kubectl(tmp_path):
    store, peers, port = (
        f"http://127.0.0.1:{free_port()}",
        f"http://127.0.0.1:{free_port()}",
        free_port(),
    )
    (tmp_path / "tokens").write_text("token,admin,admin,system:masters\n")
    subprocess.run(["openssl", "genrsa", "-out", "key", "2048"], cwd=tmp_path, check=True)
    etcd = f"etcd --listen-client-urls {store} --advertise-client-urls {store}"
    etcd += f" --listen-peer-urls {peers}"
    api = (
        f"kube-apiserver --etcd-servers {store} --bind-address 127.0.0.1 --secure-port {port} "
        "--cert-dir . --token-auth-file tokens --service-account-key-file key "
        "--service-account-signing-key-file key --service-account-issuer test "
        "--advertise-address 192.0.2.1 --endpoint-reconciler-type none"
    )

    def call(arguments, text=None):
        login = (
            f"-s https://127.0.0.1:{port} --token token --insecure-skip-tls-verify --cache-dir ."
        )
        command = f"kubectl {login} {arguments}".split()
        return subprocess.run(command, input=text, cwd=tmp_path, capture_output=True, text=True)

    with doomed_group() as group:
        servers = [
            subprocess.Popen(c.split(), cwd=tmp_path, process_group=group) for c in (etcd, api)
        ]
        wait_for(lambda: call("get namespace default").returncode == 0, pause=0.5)
        yield call
    for server in servers:
        server.wait()


def test_the_api_server_accepts_it_and_refuses_a_misspelt_field(kubectl, real_data):
    definition = gzip.decompress((real_data / "reference/kuberay-crd.yaml.gz").read_bytes())
    assert kubectl("apply --server-side -f -", definition.decode()).returncode == 0
    wait_for(lambda: kubectl("get rayclusters").returncode == 0, pause=0.5)
    accepted = kubectl("apply --dry-run=server -f -", MANIFEST)
    assert accepted.returncode == 0, accepted.stderr
    refused = kubectl("apply --dry-run=server -f -", MANIFEST.replace("maxReplicas", "maxReplica"))
    assert "maxReplica" in refused.stderr


def test_every_container_has_its_own_probes_and_the_pinned_ray():
    *_, cluster = (each["spec"] for each in yaml.safe_load_all(MANIFEST))
    assert cluster["rayVersion"] == version("ray")
    for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"]):
        [container] = group["template"]["spec"]["containers"]
        assert container["readinessProbe"]["exec"] == container["livenessProbe"]["exec"]
