"""A space's file: reading it, and pointing at the line or the override behind a fault."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._text import decode_text
from eegsweep.search_spaces._overrides import Override
from eegsweep.search_spaces._values import Key, SpaceError
from eegsweep.search_spaces._yaml import YamlError, read_yaml

MAX_FILE_BYTES = 1_000_000


@dataclass(frozen=True)
class Origin:
    name: str
    folder: Path = Path()  # which its paths are relative to
    lines: Mapping[Key, int] = field(default_factory=dict)

    def where(self, *key: str | int) -> str:
        """With the line of the key, or of the nearest one that holds it."""
        while key and key not in self.lines:
            key = key[:-1]
        return f"{self.name}, line {self.lines[key]}" if key else self.name

    def blame(self, error: SpaceError, overrides: Sequence[Override]) -> InputError:
        """Names the override, or else the line, that gave the faulty key its value."""
        # A range can be spoilt by a change to its other end, so a parameter counts as one key.
        for scope in (error.key, error.key[:2]):
            for override in reversed(overrides):
                if override.touches(scope):
                    return InputError(f"{override.label}: {error}")
        return InputError(f"{self.where(*error.key)}: {error}")

    def of_family(self, name: str) -> "Origin":
        lines = {key[2:]: n for key, n in self.lines.items() if key[:2] == ("families", name)}
        return Origin(f"{self.name}, family {name}", self.folder, lines)


def expand_home(path: str) -> Path:
    return Path.home() / path[2:] if path.startswith("~/") else Path(path)


def written_path(folder: Path, text: str) -> Path:
    """A path inside a space, which may have been written on Windows."""
    return folder / expand_home(text.replace("\\", "/"))


def read_space_file(
    path: Path, name: str, shipped: Iterable[str]
) -> tuple[Mapping[str, Any], Origin]:
    """`name` is what messages call it. The `shipped` names are offered if it is missing."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        neighbours = [str(file) for file in sorted(path.parent.glob("*.y*ml"))]
        raise InputError(
            f"{name} is neither a shipped search space nor a file. "
            f"{suggest(name, [*shipped, *neighbours])}"
        ) from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror}. Give a YAML file or a shipped space's name."
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is over {MAX_FILE_BYTES:,} bytes, the limit for a search space. "
            "Check that it is the right file."
        )
    try:
        document, lines = read_yaml(decode_text(content, name))
    except YamlError as error:
        raise InputError(f"{name}, line {error.line}: {error}") from None
    if not isinstance(document, dict):
        raise InputError(
            f"{name} {'is empty' if document is None else 'holds no keys'}. A search space starts "
            "like 'trainable: baseline'; 'eegsweep spaces baseline' prints a whole one."
        )
    if not _is_unicode(content):
        # The code page is a guess: good enough for a description, but not for a name or a value.
        for key, value in document.items():
            if key != "description" and not repr(value).isascii():
                raise InputError(
                    f"{name}, line {lines.get((key,), 1)}: {key}: The file is not UTF-8, so the "
                    "letters outside ASCII here are ambiguous. Save it as UTF-8."
                )
    return document, Origin(name, path.parent, lines)


def _is_unicode(content: bytes) -> bool:
    # Only UTF-16 and UTF-32 hold zeros.
    return b"\0" in content or content.decode(errors="ignore").encode() == content
