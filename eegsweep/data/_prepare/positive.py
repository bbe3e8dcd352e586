"""Choose the class of labelled segments that sensitivity is about, where none is known as ictal."""

import re
from collections.abc import Sequence

_NUMBER = r"(?:\d+[\W_]*(?=[a-z]))?"
_NEGATIVE = re.compile(
    rf"{_NUMBER}(?:(?:no[nt]?|without)[\W_]*(?:seiz|sz|ictal|epilep|focal|spike).*|.*free"
    r"|(?:healthy|normal|control|background|baseline|rest(?:ing)?|inter[\W_]?ictal)s?(?:[\W_].*)?"
    r"|bckg|hc|neg(?:ative)?|no|false|0|0\.0)",
    re.IGNORECASE,
)
_POSITIVE = re.compile(
    rf"{_NUMBER}(?:.*(?:epilep|seiz|ictal|abnormal|patholog|spike).*|patients?|focal|pos(?:itive)?"
    r"|yes|true)",
    re.IGNORECASE,
)
_CONVENTIONS = ({"0", "1"}, {"0.0", "1.0"}, {"false", "true"})


def guess_positive(members: Sequence[Sequence[str]]) -> tuple[int, str | None]:
    """The likelier positive of two classes, by the names that each joins.

    It says why, unless that is plain.
    """
    first, second = (sum(map(_leaning, names)) / len(names) for names in members)
    if {name.lower() for names in members for name in names} in _CONVENTIONS:
        return int(second > first), None
    if first == second:
        return 1, "it comes second, and the names do not say which class is looked for"
    return int(second > first), "the names suggest that it is the class looked for"


def _leaning(name: str) -> int:
    return -1 if _NEGATIVE.fullmatch(name) else 1 if _POSITIVE.fullmatch(name) else 0
