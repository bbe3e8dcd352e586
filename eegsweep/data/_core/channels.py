"""Match channels by what they measure, and derive a montage from the channels at hand.

A channel is one electrode less another. So a recording's channels are the edges of a graph of
electrodes, and any pair that a path joins can be computed by summing along that path.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from functools import lru_cache

BIPOLAR = (
    "FP1-F7", "F7-T7", "T7-P7", "P7-O1", "FP1-F3", "F3-C3", "C3-P3", "P3-O1", "FP2-F4",
    "F4-C4", "C4-P4", "P4-O2", "FP2-F8", "F8-T8", "T8-P8", "P8-O2", "FZ-CZ", "CZ-PZ",
)  # fmt: skip

Recipe = tuple[tuple[int, int], ...]  # rows of the recording, each with its sign

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_SCALP = re.compile(r"(?:FP|AF|FT|FC|TP|CP|PO|F|T|C|P|O|I)(?:Z|[1-9]|10)")
_COMMON_REFERENCES = {"", "REF", "LE", "AR", "AV", "AVG", "AVE", "CAR", "G2"}
_EARS = {"A1", "A2", "M1", "M2"}
_DASHES = re.compile(r"[:\u2010-\u2015\u2212]|->|--+(?=\w)")
_LOOSE_PAIR = re.compile(r"([A-Z]*'?\d*)[\s_/\\.|~]+([A-Z]*'?\d*)")
_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
_SPELT_OUT = {
    "micro": "u",
    "mc": "u",
    "mu": "u",
    "milli": "m",
    "nano": "n",
    "volts": "v",
    "volt": "v",
}
_QUORUM = 0.8  # the share of the recordings that must have a channel for it to be chosen


@lru_cache(maxsize=4096)
def electrodes(label: str) -> tuple[str, str]:
    """What a label measures and its reference, which is empty if it is the common one."""
    if numbered := re.fullmatch(r"(.*)( #\d+)", label):  # another signal under a label in use
        return canonical(numbered[1]) + numbered[2], ""
    name = re.sub(
        r"^(?:EEG|POL)(?:[\s:._-]+(?=\S)|(?=[A-Z]{1,2}(?:Z|\d)))", "", label.strip().upper()
    )
    name = _DASHES.sub("-", name)
    if (loose := _LOOSE_PAIR.fullmatch(name)) and _is_pair(*loose.groups()):
        name = "-".join(loose.groups())
    first, _, second = (part.strip(" ._") for part in name.partition("-"))
    first, second = _OLD_NAMES.get(first, first), _OLD_NAMES.get(second, second)
    return first, "" if second in _COMMON_REFERENCES else second


def canonical(label: str) -> str:
    """`EEG T3-Ref` is T7, `C3-A2` is C3, and `Fp1 - F7` is FP1-F7."""
    first, second = electrodes(label)
    is_referential = not second or (is_scalp(first) and not is_scalp(second))
    return first if is_referential else f"{first}-{second}"


def is_scalp(electrode: str) -> bool:
    return bool(_SCALP.fullmatch(electrode))


def microvolts_in(unit: str) -> float | None:
    """None for what is no unit of voltage."""
    unit = unit.casefold().replace(" ", "")
    for word, letter in _SPELT_OUT.items():
        unit = unit.replace(word, letter)
    # Whatever a wrong encoding makes of the micro sign, it is no Latin letter.
    return _MICROVOLTS.get(re.sub(r"^[^a-z0-9/]+u?v$", "uv", unit))


def _is_pair(first: str, second: str) -> bool:
    """Whether a space or the like parts two electrodes (`Fp1 F7`), and not one name (`Grid 7`)."""
    if not first or not second:
        return False
    if is_scalp(_OLD_NAMES.get(first, first)):
        return is_scalp(second) or second in (*_EARS, *_COMMON_REFERENCES)
    shaft, other = first.rstrip("0123456789"), second.rstrip("0123456789")
    return second == "REF" or (first != shaft == other != second and bool(shaft))


@lru_cache(maxsize=4096)
def recipe(wanted: str, labels: tuple[str, ...]) -> Recipe | None:
    """How to get a channel from those with these labels. None if it cannot be had."""
    for matches in (electrodes, canonical):
        for row, label in enumerate(labels):
            if matches(label) == matches(wanted):
                return ((row, 1),)
    start, end = electrodes(wanted)
    if not end:
        return None
    edges = defaultdict(list)
    # Sorted, so that the path does not depend on the order in which channels are stored.
    for (first, second), row in sorted(
        (electrodes(label), row) for row, label in enumerate(labels)
    ):
        edges[first].append((second, row, 1))
        edges[second].append((first, row, -1))
    paths: dict[str, Recipe] = {start: ()}
    pending = deque([start])
    while pending:
        here = pending.popleft()
        for there, row, sign in edges[here]:
            if there not in paths:
                paths[there] = (*paths[here], (row, sign))
                pending.append(there)
    return paths.get(end) or None


def choose_channels(layouts: Sequence[tuple[str, ...]], montage: str = "auto") -> tuple[str, ...]:
    """The channels that most recordings can give: the bipolar montage, or those `recorded`."""
    counts = Counter(layouts)

    def shared(candidates: Sequence[str]) -> tuple[str, ...]:
        return tuple(
            name
            for name in candidates
            if sum(n for labels, n in counts.items() if recipe(name, labels))
            >= _QUORUM * len(layouts)
        )

    commonest = counts.most_common(1)[0][0]
    own = list(dict.fromkeys(canonical(label) for label in commonest))
    recorded, bipolar = shared(own) or tuple(own), shared(BIPOLAR)
    if montage == "auto":
        loses_little = len(bipolar) > 0.75 * min(len(recorded), len(BIPOLAR))
        montage = "bipolar" if bipolar and loses_little else "recorded"
    return bipolar if montage == "bipolar" else recorded
