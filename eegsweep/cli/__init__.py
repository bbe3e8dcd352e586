"""The command line: parse, call the Python API, print."""

import io
import signal
import sys
from types import FrameType

from eegsweep._environment import collect_less_often
from eegsweep._errors import InputError, SweepError
from eegsweep.cli import _cluster, _datasets, _inspecting, _models, _reviewing, _running  # noqa: F401 (in the order of --help)
from eegsweep.cli._app import app


def main() -> None:
    collect_less_often()
    signal.signal(signal.SIGTERM, _interrupt)
    # A shell ignores Ctrl-C in its background jobs, and Python would inherit that.
    signal.signal(signal.SIGINT, _interrupt)
    if isinstance(sys.stdout, io.TextIOWrapper):  # the locale may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="eegsweep")
    except (InputError, SweepError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt
