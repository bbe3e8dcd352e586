"""What a folder's or a file's name says of a person, and when two names are one person's."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from eegsweep.data._core.messages import some_of

_PERSON = r"patient|participant|subject|subj|sub|pat|pt"
_ID = re.compile(
    rf"(?<![a-z])(?:(?:{_PERSON}|case|dog|chb|pn|id|p)[\W_]*\d+|(?:{_PERSON})[ _-]+[^\W_]+)",
    re.IGNORECASE,
)
_SITE = r"(?:site|hospital|cent(?:re|er)|clinic|ward|lab|cohort|group)"
_COUNTED = (
    r"visit|ses(?:s|sion)?|day|night|week|month|year|hour|run|rec(?:ord(?:ing)?)?|part|fold|split"
    r"|seg(?:ment)?|clip|epoch|trial|block|batch|phase|file|sample|admission|stay|follow[ _-]?up"
    r"|(?:non?|pre|post|inter)?[ _-]?(?:seizure|seiz|sz|ictal)"
)
_UNCOUNTED = (
    r"train(?:ing)?|test(?:ing)?|dev|eval(?:uation)?|val(?:id|idation)?|hold[ _-]?out|set|baseline"
    r"|screening|pre|post|(?:pre|post)?op|before|after|treatment|morning|evening|sleep|asleep|awake"
    r"|wake|rest|background|bckg|i?eeg|edf|bdf|fif|mat|npy|csv|txt|brainvision|eeglab|raw|clean(?:ed)?"
    r"|(?:pre)?processed|filtered|export(?:ed)?|data(?:set)?|old|new|copy|backup"
)
# A part of a name that tells when, where or how a recording was made, and not of whom.
_CIRCUMSTANCE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d([._-]?)[01]\d\1[0-3]\d|\d\d?[._-]\d\d?[._-](?:19|20)\d\d)(?!\d)"
    r"|(?<![^\W_])\d+[ _-]?(?:day|week|month|year)s?(?![^\W_])"
    rf"|(?<![^\W\d_])(?:(?:{_COUNTED}|{_SITE})s?(?:[\W_]*\d+|[\W_]+[a-z](?![\W_]*\d))?"
    rf"|{_SITE}[a-z](?!\d)|(?:{_UNCOUNTED})(?:set|data)?s?)(?![^\W\d_])",
    re.IGNORECASE,
)
# With a number these name a person (control_01), and alone a group.
_GROUP = re.compile(
    rf"(?:{_PERSON}|case|control|adult)s?|children|healthy|(?:ab)?normal"
    r"|(?:non?[ _-]?)?epilep(?:sy|tic)",
    re.IGNORECASE,
)


def personal_part(name: str) -> str:
    """The name less its splits, visits, dates, classes and formats. Empty if that is all it is."""
    rest = _CIRCUMSTANCE.sub("\0", name)
    if rest != name:
        rest = re.sub(r"[\W_]*\0[\W_]*", "_", rest).strip("_")
    return "" if _GROUP.fullmatch(rest) else rest


def stated_id(name: str) -> str | None:
    """The part that calls itself a patient, such as `P01`, `sub-ann` or `Patient 3`."""
    return next((found[0] for found in _ID.finditer(name) if personal_part(found[0])), None)


def is_site(name: str) -> bool:
    return bool(re.match(_SITE, name, re.IGNORECASE)) and not personal_part(name)


def spelling_key(name: str) -> str:
    """The same for `P1`, `p01`, `P_01` and `sub-01`."""
    # Only Latin accents go: in other scripts a combining mark makes another letter.
    plain = re.sub(
        r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", name.casefold())
    )
    plain = re.sub(rf"^(?:(?:{_PERSON})[ _-]+(?=\w)|(?:{_PERSON}|p)[\W_]*(?=\d))+", "", plain)
    plain = re.sub(r"(?<!\d)0+(?=\d)", "", plain)
    return re.sub(r"(?<!\d)[\s_.,'-]+|[\s_.,'-]+(?!\d)", "", re.sub(r"[\s_.,-]+", "-", plain))


def one_name_each(
    names: Iterable[str | None], warnings: list[str], key: Callable[[str], str] = spelling_key
) -> dict[str | None, str | None]:
    """From each name to the first of its person's. Two names would put one on both sides."""
    first: dict[str, str] = {}
    usual: dict[str | None, str | None] = {
        name: first.setdefault(key(name), name) for name in names if name
    }
    if pairs := [f"{same} = {name}" for name, same in usual.items() if name != same]:
        warnings.append(
            f"Taken as one patient, as the names are alike: {some_of(pairs)}. "
            "If they are different people, give them plainly different names."
        )
    return {None: None, **usual}
