"""Child processes that cannot outlive this one."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

# `cat` returns when our end of its pipe closes, which the kernel sees to however we die.
_SCRIPT = 'cat >/dev/null; trap "" TERM; kill 0; sleep "$1"; shift; rm -rf -- "$@"; kill -9 0'


@contextmanager
def doomed_group(*scratch: str, grace: float = 0) -> Iterator[int]:
    """A process group for children to join. It ends with the block, or with this process.

    Its members get `grace` seconds between SIGTERM and SIGKILL. The scratch folders go too.
    """
    with subprocess.Popen(
        ["sh", "-c", _SCRIPT, "sh", str(grace), *scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        process_group=0,
    ) as watchdog:
        yield watchdog.pid
