from dataclasses import replace

import pytest

from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.search._problem.messages import Job
from tests.detectors import CHANNELS, RATE, night
from tests.support import pose, worker_for


@pytest.fixture(scope="package")
def stored(tmp_path_factory):
    """Detectors with windows of 4 s and 2.5 s, and the blend of the two."""
    folder, seizures = tmp_path_factory.mktemp("detectors"), ((40.0, 70.0),)
    signals = {f"p{n}": ArraySignal(night(n, 120, seizures)) for n in range(4)}
    recordings = tuple(
        Recording(name, signal, RATE, CHANNELS, 120 * RATE, name, name, seizures=seizures)
        for name, signal in signals.items()
    )
    worker = worker_for(pose(Dataset("test", recordings), folder, "baseline"), folder)
    long, short = (
        worker.refit(Job(0, {"classifier": "logistic", "window": window}, True)).model
        for window in (4, 2.5)
    )
    members = [replace(each.members[0], weight=0.5) for each in (long, short)]
    return {"long": long, "short": short, "blend": replace(long, members=members)}
