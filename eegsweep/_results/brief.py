"""A result that is a dict, and prints in a few lines."""

import reprlib
from collections.abc import Callable, Mapping
from functools import wraps
from html import escape
from typing import Any, ParamSpec, TypeVar, cast

import yaml

from eegsweep._results.sweeps import SweepOverview
from eegsweep._wording import interval_phrase, metric_name, plain_setting, rounded

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Mapping[str, Any])

_LONGEST_WHOLE = 1000  # characters
_LONGEST_LINE = 400
_MOST_NOTICES = 8
_WHOLE = "dict(result) prints all of it."


class Brief(dict[str, Any]):
    """A result that is a dict, and prints a line for each key if it is long.

    It is pickled and written to YAML as a plain dict.
    """

    def __repr__(self) -> str:
        if self._is_short():
            return super().__repr__()
        rows = self._rows()
        width = max(len(name) for name, _ in rows)
        return "\n".join([*(f"{name:{width}}  {text}" for name, text in rows), _WHOLE])

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = (
            f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>"
            for name, text in self._rows()
        )
        return f"<table>{''.join(rows)}</table><small>{_WHOLE}</small>"

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _is_short(self) -> bool:
        return len(super().__repr__()) <= _LONGEST_WHOLE

    def _rows(self) -> list[tuple[str, str]]:
        short = reprlib.Repr()
        short.maxlevel, short.maxlist, short.maxdict, short.maxstring = 2, 4, 6, 200
        return [(str(key), _cut(short.repr(value))) for key, value in self.items()]


class BriefSweep(Brief):
    """A sweep's summary, which prints its scores, its winner and its notices."""

    def _is_short(self) -> bool:
        return False

    def _rows(self) -> list[tuple[str, str]]:
        try:
            return [(name, _cut(text)) for name, text in _of_sweep(cast(SweepOverview, self))]
        except (KeyError, TypeError, AttributeError):  # its owner has changed it
            return super()._rows()


for _dumper in (yaml.representer.SafeRepresenter, yaml.SafeDumper, yaml.Dumper):
    for _kind in (Brief, BriefSweep):
        _dumper.add_representer(_kind, yaml.representer.SafeRepresenter.represent_dict)


def brief(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorates a function whose result can be long, so that it prints briefly."""

    @wraps(function)
    def briefly(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        return cast(_Result, Brief(function(*arguments, **options)))

    return briefly


def _of_sweep(sweep: SweepOverview) -> list[tuple[str, str]]:
    data, metric, test, best = sweep["data"], sweep["metric"], sweep["test"], sweep["best"]
    named = metric_name(metric, data["positive"])
    rows = [
        ("sweep", f"{sweep['name']}, {sweep['state']} after {sweep['seconds']:.0f} s"),
        ("data", f"{data['source']} ({data['task']})"),
        ("trials", ", ".join(f"{count} {state}" for state, count in sweep["trials"].items())),
    ]
    if (ensemble := sweep["ensemble"]) and ensemble["kept"]:
        rows.append(("winner", f"an ensemble of {len(ensemble['members'])} trials"))
        rows.append(("validation", f"{named} {_score(ensemble['validation'][metric])}"))
    elif best:
        values = plain_setting(best["params"], data["task"]).items()
        setting = (f"{k}={rounded(v, 3) if isinstance(v, float) else v}" for k, v in values)
        rows.append(("best", f"trial {best['trial']}: {' '.join(setting)}"))
        rows.append(("validation", f"{named} {_score(best['validation'][metric])}"))
    if test:
        score = _score(test["scores"][metric])
        rows.append(("test", f"{named} {score} ({interval_phrase(test['interval'])})"))
    notices = ["These scores are leaky: the split is by window."] * sweep["leaky"]
    notices += sweep["notices"]
    rows += [("note", text) for text in notices[:_MOST_NOTICES]]
    if more := notices[_MOST_NOTICES:]:
        rows.append(("note", f"There are {len(more)} more under 'notices'."))
    return [*rows, ("error", sweep["error"].partition("\n")[0])] if sweep["error"] else rows


def _score(score: float | None) -> str:
    return "undefined" if score is None else f"{score:.4f}"


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_LINE else f"{text[: _LONGEST_LINE - 3]}..."
