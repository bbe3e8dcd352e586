"""The three kinds of parameter, and how each is written."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from eegsweep._errors import suggest
from eegsweep.search_spaces._values import SpaceError, identity, is_number, show, unknown_key

MAX_MAGNITUDE = 1e15  # Samplers work in floats, which hold integers exactly up to 9e15.
_RESOLUTION = 1e-9
_RANGE_KEYS = ("low", "high", "log", "step")
PARAM_KEYS = ("value", "choices", *_RANGE_KEYS, "when")
_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}


@dataclass(frozen=True)
class Param(ABC):
    """One parameter of a search space, with the values that it may take.

    It is active when each parent in `when` is active and has a listed value.
    """

    when: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.when, Mapping):
            raise SpaceError(
                f"Expected parameters and their values, not {show(self.when)}. "
                "Write it like {fusion: concat}.",
                ("when",),
            )
        listed = {
            parent: list(wanted) if isinstance(wanted, list | tuple) else [wanted]
            for parent, wanted in self.when.items()
        }
        for parent, wanted in listed.items():
            if not wanted:
                raise SpaceError("The list is empty. Give at least one value.", ("when", parent))
        object.__setattr__(self, "when", listed)

    @abstractmethod
    def count(self) -> int | None:
        """How many values there are; None for a continuous range."""

    @abstractmethod
    def values(self) -> Iterator[Any]:
        """Every value, lazily. A continuous range raises."""

    @abstractmethod
    def extremes(self) -> list[Any]:
        """All the choices, or both ends."""

    @abstractmethod
    def default(self) -> Any:
        """The first choice, or the middle of the range."""

    @abstractmethod
    def contains(self, value: Any) -> bool: ...

    @abstractmethod
    def canonical(self, value: Any) -> Any:
        """The parameter's own spelling of a value that it contains: 4 for 4.0."""

    @abstractmethod
    def advice(self, value: Any) -> str:
        """What to write in place of a value that it does not contain."""

    @abstractmethod
    def _fields(self) -> dict[str, Any]: ...

    def to_spec(self) -> Any:
        """The shortest form that `parse_param` reads back."""
        spec = deepcopy(self._fields())
        if self.when:
            spec["when"] = {
                parent: wanted[0]
                if len(wanted) == 1 and not isinstance(wanted[0], list)
                else wanted
                for parent, wanted in deepcopy(self.when).items()
            }
            return spec
        if "value" in spec and not isinstance(spec["value"], list | dict):
            return spec["value"]
        return spec.get("choices", spec)


class _Listed(Param):
    """A parameter whose values are all written out."""

    @cached_property
    def _by_identity(self) -> dict[Hashable, Any]:
        return {identity(value): value for value in self.extremes()}

    @cached_property
    def _by_worth(self) -> dict[Hashable, Any]:
        """4.0 names the choice 4, unless it is a choice itself."""
        return {identity(value, loosely=True): value for value in reversed(self.extremes())}

    def twins(self) -> list[Any]:
        """The values that an earlier one equals but for its type, as 1 does 1.0."""
        return [v for v in self.values() if self._by_worth[identity(v, loosely=True)] is not v]

    def count(self) -> int:
        return len(self._by_identity)

    def values(self) -> Iterator[Any]:
        return iter(self._by_identity.values())

    def default(self) -> Any:
        return next(self.values())

    def contains(self, value: Any) -> bool:
        return identity(value, loosely=True) in self._by_worth

    def canonical(self, value: Any) -> Any:
        return self._by_identity.get(identity(value), self._by_worth[identity(value, loosely=True)])

    def advice(self, value: Any) -> str:
        if all(isinstance(known, str) for known in self.values()):
            return suggest(value, self.values())
        return f"Choose from {show(self.extremes())}."


@dataclass(frozen=True)
class Constant(_Listed):
    """A parameter with one value."""

    value: Any

    def extremes(self) -> list[Any]:
        return [self.value]

    def _fields(self) -> dict[str, Any]:
        return {"value": self.value}


@dataclass(frozen=True)
class Choices(_Listed):
    """A categorical parameter."""

    choices: list[Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.choices, list):
            raise SpaceError(
                f"Expected a list, not {show(self.choices)}. Write it like [4, 8].", ("choices",)
            )
        if not self.choices:
            raise SpaceError("The list of choices is empty. Give at least one.")
        seen = set()
        for choice in self.choices:
            if identity(choice) in seen:
                raise SpaceError(f"{show(choice)} is listed twice. Remove one.")
            seen.add(identity(choice))

    def extremes(self) -> list[Any]:
        return list(self.choices)

    def _fields(self) -> dict[str, Any]:
        return {"choices": self.choices}


@dataclass(frozen=True)
class Range(Param):
    """A numeric parameter, on a linear or a logarithmic scale.

    Both ends are included; with a step, the last value is the last that fits.
    """

    low: float
    high: float
    log: bool = False
    step: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_types()
        low, high, step = self.low, self.high, self.step
        finest = 1 if self.integer else max(_RESOLUTION * max(abs(low), abs(high)), 1e-300)
        if low > high:
            raise SpaceError(f"The range is reversed: low {low} is above high {high}. Swap them.")
        if high - low < finest:
            raise SpaceError(
                f"The range from {low} to {high} is empty. Widen it, or give {low} as a constant."
            )
        if self.log and low <= 0:
            raise SpaceError(f"A log range must start above 0, not at {low}. Raise low.", ("low",))
        if step is None:
            return
        if self.log:
            raise SpaceError("A range cannot have both log and step. Drop one, or list the values.")
        if step < finest or self._steps < 1:
            raise SpaceError(
                f"{step} does not fit. Give a step from {finest:g} to {high - low:g}.", ("step",)
            )

    def _check_types(self) -> None:
        numbers = {"low": self.low, "high": self.high}
        if self.step is not None:
            numbers["step"] = self.step
        for name, number in numbers.items():
            if not is_number(number) or not abs(number) <= MAX_MAGNITUDE:
                raise SpaceError(
                    f"Expected a number within ±{MAX_MAGNITUDE:g}, not {show(number)}. "
                    "Write it like 4, 0.5 or 1e-3, without quotes.",
                    (name,),
                )
        if not isinstance(self.log, bool):
            raise SpaceError(f"Expected true or false, not {show(self.log)}.", ("log",))

    @property
    def integer(self) -> bool:
        return all(isinstance(number, int) for number in (self.low, self.high, self.step or 1))

    @property
    def continuous(self) -> bool:
        return self.step is None and not self.integer

    @cached_property
    def _start_and_stride(self) -> tuple[Fraction, Fraction]:
        # Counting in the decimals as written makes the third step of 0.1 exactly 0.3.
        return Fraction(str(self.low)), Fraction(str(self.step or 1))

    @cached_property
    def _steps(self) -> int:
        start, stride = self._start_and_stride
        return (Fraction(str(self.high)) - start) // stride

    def _at(self, index: int) -> float:
        start, stride = self._start_and_stride
        value = start + index * stride
        return int(value) if self.integer else float(value)

    def count(self) -> int | None:
        return None if self.continuous else self._steps + 1

    def values(self) -> Iterator[float]:
        if self.continuous:
            raise SpaceError("A continuous range has no list of values. Add a step.")
        return map(self._at, range(self._steps + 1))

    def extremes(self) -> list[float]:
        return [self.canonical(self.low), self.canonical(self.high)]

    def default(self) -> float:
        if self.log:
            return self.canonical(math.sqrt(self.low) * math.sqrt(self.high))
        return self.canonical((self.low + self.high) / 2)

    def contains(self, value: Any) -> bool:
        if not is_number(value) or not self.low <= value <= self.high:
            return False
        return abs(value - self.canonical(value)) <= _RESOLUTION * (self.step or 0)

    def canonical(self, value: Any) -> float:
        if self.continuous:
            return float(min(max(value, self.low), self.high))
        start, stride = self._start_and_stride
        return self._at(min(max(round((Fraction(value) - start) / stride), 0), self._steps))

    def advice(self, value: Any) -> str:
        kind = "a whole number" if self.integer else "a number"
        steps = f" in steps of {self.step}" if self.step else ""
        return f"Give {kind} from {self.low} to {self.high}{steps}."

    def _fields(self) -> dict[str, Any]:
        optional = {name: value for name in ("log", "step") if (value := getattr(self, name))}
        return {"low": self.low, "high": self.high, **optional}


def long_form(spec: Any) -> dict[str, Any]:
    """A bare value is short for `{value: ...}`, and a bare list for `{choices: ...}`."""
    if isinstance(spec, dict):
        return dict(spec)
    return {"choices" if isinstance(spec, list) else "value": spec}


def parse_param(spec: Any) -> Param:
    fields = long_form(spec)
    for name in fields:
        if name not in PARAM_KEYS:
            raise unknown_key((name,), PARAM_KEYS)
    when = fields.pop("when", None)
    when = {} if when is None else when
    if fields.keys() == {"value"}:
        return Constant(fields["value"], when=when)
    if fields.keys() == {"choices"}:
        return Choices(fields["choices"], when=when)
    forms = "Give one of: value; choices; low and high."
    if not fields:
        raise SpaceError(f"It has no values. {forms}")
    if not fields.keys() <= set(_RANGE_KEYS):
        raise SpaceError(f"The keys {', '.join(fields)} do not go together. {forms}")
    if missing := [end for end in ("low", "high") if end not in fields]:
        raise SpaceError(f"A range needs both ends. Add {' and '.join(missing)}.")
    if isinstance(log := fields.get("log"), str):
        fields["log"] = _SWITCHES.get(log.lower(), log)
    return Range(**fields, when=when)
