"""HTML in which every string is text, unless it was made here."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from eegsweep._wording import plain_setting, rounded

_SPELLINGS = {"auc": "AUC", "f1": "F1"}


class Html(str):
    """Markup that needs no escaping."""


def join(parts: Iterable[str | None]) -> Html:
    return Html("".join(p if isinstance(p, Html) else escape(p) for p in parts if p))


def tag(name: str, *children: str | None, kind: str = "") -> Html:
    attribute = f' class="{escape(kind)}"' if kind else ""
    return Html(f"<{name}{attribute}>{join(children)}</{name}>")


def caption(text: str) -> Html:
    return tag("p", text, kind="caption")


def section(title: str, *children: str | None) -> Html:
    """Nothing, if there is nothing to put in it."""
    return tag("section", tag("h2", title), *children) if any(children) else Html()


def folded(title: str, *children: str) -> Html:
    return tag("details", tag("summary", title), *children)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text: Iterable[int] = (0,)) -> Html:
    """Columns hold numbers, but for those listed in `text`."""
    kinds = dict.fromkeys(text, "text")

    def row(cell: str, values: Sequence[str]) -> Html:
        return tag("tr", *(tag(cell, v, kind=kinds.get(n, "")) for n, v in enumerate(values)))

    body = tag("tbody", *(row("td", values) for values in rows))
    return tag("div", tag("table", tag("thead", row("th", header)), body), kind="scroll")


def words(key: str) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in key.split("_"))


def decimal(score: float | None) -> str:
    return "–" if score is None else f"{score:,.{3 if score < 10 else 1}f}"


def spelt(value: Any) -> str:
    """A parameter's value, in full."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def assignments(params: Mapping[str, Any]) -> list[str]:
    return [f"{k}={rounded(v, 4) if isinstance(v, float) else spelt(v)}" for k, v in params.items()]


def chips(params: Mapping[str, Any], task: str) -> Html:
    return join(Html(tag("code", each) + " ") for each in assignments(plain_setting(params, task)))
