"""Ways past two slow parts, for the tests that are not about them."""

from contextlib import contextmanager, nullcontext
from unittest.mock import patch

from eegsweep.store._home import Home
from eegsweep.tracking._packaging.rehearsal import Rehearsal
from eegsweep.tracking._packaging.requirements import Needs
from tests.support import run_loop, worker_for

_DRIVE = "eegsweep.api._sweeping.drive"


@contextmanager
def without_ray():
    """Sweeps run on one worker in this process. The loop, the store and MLflow stay real."""
    with (
        patch(f"{_DRIVE}.ray_session", nullcontext),
        patch("eegsweep.api._reproduce.ray_session", nullcontext),
        patch(f"{_DRIVE}.Capacity"),
        patch(f"{_DRIVE}.DriverHome.here", lambda home, _: nullcontext(Home(home))),
        patch(f"{_DRIVE}.run_on_tune", _run_here),
    ):
        yield


@contextmanager
def without_rehearsal():
    """A model is packaged without being tried in fresh processes, so its requirements are wrong."""
    with (
        patch.object(Rehearsal, "needs", return_value=Needs(["numpy"], [], [])),
        patch.object(Rehearsal, "check"),
    ):
        yield


def _run_here(loop, home, *_):
    run_loop(loop, worker_for(loop.problem, home.folder))
