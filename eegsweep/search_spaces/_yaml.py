"""YAML with the scalars that people mean, the line of every key, and limits."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from eegsweep._errors import InputError
from eegsweep.search_spaces._values import MAX_DEPTH, MAX_VALUES, Key, dotted, show

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_FLOAT = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.inf|\.?nan", re.IGNORECASE)
_NUMBERS_WITH_COMMAS = re.compile(r"[-+]?[0-9.]+(?:, *[-+]?[0-9.]+)+")
_LONGEST_NUMBER = 100
# Text copied from a web page or a chat brings no-break spaces and code fences along.
_LAYOUT = re.compile(r"^[ \xa0]+|\xa0?[:,]\xa0*|\xa0$", re.MULTILINE)
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


class YamlError(InputError):
    def __init__(self, problem: str, line: int, key: Key = ()) -> None:
        super().__init__(f"{dotted(key)}: {problem}" if dotted(key) else problem)
        self.line = line


def read_yaml(text: str) -> tuple[Any, dict[Key, int]]:
    """The one document in `text`, and the line on which each key stands."""
    text = _LAYOUT.sub(lambda match: match[0].replace("\xa0", " "), _FENCE.sub("", text))
    reader = _Reader(yaml.parse(text, Loader=yaml.BaseLoader))
    try:
        return reader.document(), reader.lines
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise YamlError("There is a control character here. Remove it.", line) from None


def write_yaml(document: Any) -> str:
    return yaml.dump(
        document, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )


def _scalar(text: str) -> Any:
    """YAML 1.2's reading. PyYAML's takes `1e-3` for text, `no` for false and `010` for 8."""
    if len(text) > _LONGEST_NUMBER:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return _WORDS.get(text.lower(), text)


def _syntax_error(error: yaml.MarkedYAMLError) -> YamlError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    if "'\\t'" in str(error.problem):
        return YamlError("YAML does not allow a tab here. Use spaces.", line)
    opened = error.context_mark.line + 1 if error.context_mark else line
    since = f" from line {opened} on" if opened != line else ""
    return YamlError(
        f"This is not valid YAML ({error.problem}).\n"
        f"Check the indentation, brackets and quotes{since}, and that a space follows each colon.",
        line,
    )


def _line(event: Any) -> int:
    return event.start_mark.line + 1


class _Reader:
    """Builds values from the parser's events, so that limits apply before anything expands."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.lines: dict[Key, int] = {}
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if found is None:
                    found = value
                elif value is not None:
                    raise YamlError("A second document starts here. Keep one.", _line(event))
        return found

    def _value(self, event: Any, key: Key) -> Any:
        line = _line(event)
        if len(key) > MAX_DEPTH:
            raise YamlError(f"Values nest at most {MAX_DEPTH} deep. Flatten this.", line, key[:2])
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise YamlError(f"No complete &{event.anchor} comes before. Add it.", line, key)
            value, size = self._anchors[event.anchor]
            self._spend(size, line)
            return value
        if event.tag:
            raise YamlError("Tags such as !!str are not read. Remove the tag.", line, key)
        before = self._count
        self._spend(1, line)
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(key)
        elif event.style:
            value = event.value
        elif _NUMBERS_WITH_COMMAS.fullmatch(event.value):
            raise YamlError(
                f"{show(event.value)} is ambiguous. "
                "Write a list like [4, 5], a decimal like 4.5, or text in quotes.",
                line,
                key,
            )
        else:
            value = _scalar(event.value)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - before)
        return value

    def _spend(self, values: int, line: int) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise YamlError(
                f"A space holds at most {MAX_VALUES:,} values, with aliases expanded. Use ranges.",
                line,
            )

    def _sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.lines[(*key, len(items))] = _line(event)
            items.append(self._value(event, (*key, len(items))))
        return items

    def _mapping(self, key: Key) -> dict[str, Any]:
        items: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise YamlError("A key must be a name. Check the brackets.", _line(event), key)
            here = (*key, event.value)
            if event.value in items:
                raise YamlError(
                    f"The key is already on line {self.lines[here]}. Keep one.", _line(event), here
                )
            self.lines[here] = _line(event)
            items[event.value] = self._value(next(self._events), here)
        merged = items.pop("<<", [])
        for source in merged if isinstance(merged, list) else [merged]:
            if not isinstance(source, dict):
                line = self.lines[(*key, "<<")]
                raise YamlError("Only mappings can be merged. Point << at one.", line, key)
            items |= {name: value for name, value in source.items() if name not in items}
        return items


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        misread = not isinstance(_scalar(text), str) or _NUMBERS_WITH_COMMAS.fullmatch(text)
        style = '"' if misread or not text.isprintable() else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)
