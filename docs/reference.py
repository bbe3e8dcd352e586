"""A MkDocs hook that writes the reference pages from the code."""

import inspect
from typing import Any, is_typeddict

from mkdocs.structure.files import File, Files
from typer.main import get_command

import eegsweep
from eegsweep.cli import app

_API = """# Python API

These are the public names of `eegsweep` and of `eegsweep.features`. Every other module may change.
A function that has a command returns what that command prints with `--json`.
"""
_JSON = """# JSON keys

A function of the [Python API](api.md) returns a dict, which its command prints with `--json`.
Each heading below is the name of a `TypedDict` that `eegsweep` exports, so an editor can complete
its keys. A type also has the keys of any type that it extends.
"""


def commands() -> str:
    program = get_command(app)
    root = program.make_context("eegsweep", [], resilient_parsing=True)
    parts = ["# Commands\n\nThis is what `eegsweep COMMAND --help` prints for each command.\n"]
    for name, command in program.commands.items():
        context = command.context_class(command, root, name, terminal_width=88)
        parts.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```\n")
    return "\n".join(parts)


def entry(value: Any) -> str:
    options = "    options: {show_bases: true, members: false}\n" if is_typeddict(value) else ""
    return f"::: {value.__module__}.{value.__qualname__}\n{options}"


def pages() -> dict[str, str]:
    owners = (eegsweep, eegsweep.features)
    public = [getattr(owner, name) for owner in owners for name in owner.__all__]
    types = [each for each in public if is_typeddict(each)]
    functions = [each for each in public if inspect.isfunction(each)]
    classes = [each for each in public if inspect.isclass(each) and each not in types]
    return {
        "reference/commands.md": commands(),
        "reference/api.md": "\n".join([_API, *map(entry, functions + classes)]),
        "reference/json.md": "\n".join([_JSON, *map(entry, types)]),
    }


def on_files(files: Files, config: Any) -> Files:
    for path, text in pages().items():
        files.append(File.generated(config, path, content=text))
    return files
