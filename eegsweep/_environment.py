"""Change the process's environment for a while."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    """Set variables for a while, leaving alone those that other threads set meanwhile."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def collect_less_often() -> None:
    """For a process of our own: at Python's pace, collecting slows the large imports.

    Nothing is collected at the exit either, where that takes a second.
    """
    gc.set_threshold(50_000, 10, 10)
    atexit.register(gc.freeze)
