"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's input cannot be used. The message gives the cause and the remedy."""


class MisfitError(InputError):
    """A setting is sound in itself, but this data cannot take it."""


class SweepError(RuntimeError):
    """The input was sound, but the work could not be done."""


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(str(word).lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    names = list(by_lower_case.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
