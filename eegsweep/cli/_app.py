"""The program. Each of its commands is one call of the Python API."""

import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Annotated, TypeVar

from typer import Exit, Option, Typer

_Result = TypeVar("_Result")

app = Typer(
    help="Search hyperparameters and models for EEG seizure classification.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def answer(
    call: Callable[[], _Result], as_json: bool, print_text: Callable[[_Result], None]
) -> _Result:
    with redirect_stdout(sys.stderr):  # a library, or the user's own code, may print
        result = call()
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
    else:
        print_text(result)
    return result


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"eegsweep {version('eegsweep')}")
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    pass
