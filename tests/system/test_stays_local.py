import ipaddress
import os
import re
import subprocess

import pytest

from tests.support import EEGSWEEP, ROOT

pytestmark = pytest.mark.system


def test_a_sweep_a_promotion_and_a_prediction_try_no_address_but_loopback(tmp_path):
    # MLflow's telemetry turns itself off under CI and pytest, so it must see neither.
    (tmp_path / "user").mkdir()
    bare = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "user")}
    trace = ["strace", "-f", "--seccomp-bpf", "-o", "trace", "-e", "connect,sendto,sendmsg,bind"]
    subprocess.run(
        [ROOT / ".ci/offline", *trace, *EEGSWEEP, "demo"], cwd=tmp_path, env=bare, check=True
    )
    calls = (tmp_path / "trace").read_text(errors="replace")
    tried = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', calls))
    addresses = {ipaddress.ip_address(text.removeprefix("::ffff:")) for text in tried}
    assert addresses
    assert [address for address in addresses if not address.is_loopback] == []
    assert "htons(53)" not in calls
    assert not (tmp_path / "user/.ray").exists()
