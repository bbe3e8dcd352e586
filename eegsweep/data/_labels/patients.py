"""Who each file's patient is, judged from the paths and from the files' own headers.

Every folder level and the files' names are each a reading. The likeliest is used, and any other
that would group the files differently is named in a warning.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from eegsweep.data._core.messages import some_of
from eegsweep.data._labels.patient_names import (
    is_site,
    one_name_each,
    personal_part,
    spelling_key,
    stated_id,
)

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_A_TIME = re.compile(r"(?:199|20[0-3])\d(?:[._-][01]\d)?|[vt][ _-]?\d\d?", re.IGNORECASE)
_A_COUNT = re.compile(r"[a-z]?\d\d?", re.IGNORECASE)
_LEADING = "the start of the file's name"
_REMEDY = "If that is wrong, name each file's patient in a recordings.csv."

_Folder = tuple[int, str]  # its depth, and the personal part of its name


class Patients(NamedTuple):
    """Each file's patient, and the rule by which they were found."""

    names: list[str | None]  # one for each path
    rule: str | None

    @property
    def keys(self) -> list[str | None]:
        return [_key(name) if name else None for name in self.names]

    @property
    def people(self) -> set[str]:
        return {key for key in self.keys if key}

    def __str__(self) -> str:
        return f"{self.rule} ({some_of(sorted({name for name in self.names if name}), 3)})"


def find_patients(
    paths: Sequence[PurePosixPath],
    warnings: list[str],
    classes: Sequence[str] | None = None,
    in_headers: Sequence[str | None] = (),
) -> Patients:
    """`paths` lack their suffixes. `classes` has each one's class, if a folder's name gives it."""
    stems = [path.name for path in paths]
    above = [path.parent.parts for path in paths]
    if classes:
        stems = [_without(label, stem) for label, stem in zip(classes, stems, strict=True)]
        above = [
            tuple("" if part.casefold() == label.casefold() else part for part in parts)
            for label, parts in zip(classes, above, strict=True)
        ]
    chosen, rivals = _readings(_personal_folders(above), stems, paths, classes)
    if headers := of_headers(in_headers):
        chosen, rivals = _with_headers(chosen, rivals, headers, warnings)
    if chosen is None:
        if len(passed := sorted({part for parts in above for part in parts if part})) > 1:
            warnings.append(
                f"No patient was found: the folders {some_of(passed)} are not named like patients. "
                "To keep each patient in one fold, name them in a recordings.csv."
            )
        return Patients([None] * len(paths), None)
    if rivals:
        warnings.append(
            f"The patient is taken from {chosen}, but may be {' or '.join(rivals)}. {_REMEDY}"
        )
    usual = one_name_each(sorted(filter(None, set(chosen.names))), warnings, _key)
    chosen = Patients([usual[name] for name in chosen.names], chosen.rule)
    sites = [next((part.casefold() for part in parts if is_site(part)), None) for parts in above]
    if shared := _spread(chosen.names, sites):
        warnings.append(
            f"Taken as one patient each, though found at several sites, which may number their "
            f"own: {some_of(shared)}. {_REMEDY}"
        )
    if loose := [str(path) for path, name in zip(paths, chosen.names, strict=True) if not name]:
        warnings.append(
            f"Not named or filed as the others are, so the patient is unknown: {some_of(loose)}. "
            "Move each into its patient's folder, or name them all in a recordings.csv."
        )
    return chosen


def of_headers(names: Sequence[str | None]) -> Patients | None:
    """The patients that the files' headers name.

    None unless they tell some files apart: an anonymiser gives every file one code.
    """
    headers = Patients(list(names), "the files' headers")
    return headers if len(headers.people) > 1 else None


def joined_by(headers: Patients, names: Sequence[str | None]) -> list[list[str]]:
    """The groups of these names that the headers say are one person."""
    by_code = defaultdict(set)
    for code, name in zip(headers.keys, names, strict=True):
        if code and name:
            by_code[code].add(name)
    groups: list[set[str]] = []
    for group in (each for each in by_code.values() if len(each) > 1):
        touching = [each for each in groups if each & group]
        groups = [each for each in groups if each not in touching] + [group.union(*touching)]
    return sorted(map(sorted, groups))


def _with_headers(
    chosen: Patients | None, rivals: list[str], headers: Patients, warnings: list[str]
) -> tuple[Patients, list[str]]:
    """Paths that call themselves patients stand, but those of one code are joined."""
    if chosen is None:
        return headers, []
    if all(headers.names) and all(chosen.names) and not _differ(chosen, headers):
        return chosen, []
    # A code that no two files share may be the recording's.
    recurs = all(headers.names) and len(headers.people) < len(headers.names)
    if recurs and not any(map(stated_id, filter(None, chosen.names))):
        return headers, [str(chosen)]
    usual: dict[str | None, str | None] = {}
    if groups := joined_by(headers, chosen.names):
        usual = {name: group[0] for group in groups for name in group}
        warnings.append(
            "Taken as one patient, as their files' headers name one: "
            f"{some_of([' = '.join(group) for group in groups])}. {_REMEDY}"
        )
    names = [usual.get(name, name) for name in chosen.names]
    owners = {code: name for code, name in zip(headers.keys, names, strict=True) if code and name}
    names = [name or owners.get(code or "") for code, name in zip(headers.keys, names, strict=True)]
    is_rival = recurs and _spread(chosen.keys, headers.keys)
    return Patients(names, chosen.rule), [*rivals, str(headers)] if is_rival else rivals


def _readings(
    folders: list[list[_Folder]],
    stems: list[str],
    paths: Sequence[PurePosixPath],
    classes: Sequence[str] | None,
) -> tuple[Patients | None, list[str]]:
    """The likeliest, and the others that deserve a warning."""
    levels = [
        _of_folders([own[rank] if rank < len(own) else None for own in folders])
        for rank in range(max(map(len, folders), default=0))
    ]
    times = [each for each in levels if all(map(_A_TIME.fullmatch, filter(None, each.names)))]
    levels = [each for each in levels if each not in times]
    named = _of_stems([stated_id(stem) for stem in stems], stems)
    if stated := _stated_folders(folders, named):
        # Under folders of unknown meaning, P1 may be one person twice or two people.
        rivals = [each for each in levels if _spread(stated.keys, each.keys)]
        above = [each for each in rivals if _is_above(each, stated, folders)]
        misfiled = [named] if _spread(named.keys, stated.keys) else []
        return stated, [*map(str, above + misfiled)]
    unglued = [re.sub(r"(?<=[^\W\d_]{3})(?=\d+$)", "_", stem) for stem in stems]  # ann1, ann2
    guessed = _guessed_from_stems(stems, paths, classes) or _guessed_from_stems(
        unglued, paths, classes
    )
    is_usual = 2 * sum(map(bool, named.names)) >= len(stems)
    # One name for all may be no patient's, as in ann_P300 and bob_P300.
    is_telling = len(named.people) > 1 or not (levels or (guessed and guessed.rule == _LEADING))
    if is_usual and is_telling:
        leading = [guessed] if guessed and guessed.rule == _LEADING else []
        return named, [str(each) for each in levels + leading if _differ(each, named)]
    if levels:
        chosen = _likeliest(levels, stems)
        rivals = [each for each in levels if _differ(each, chosen)]
        if guessed and all(len(name) == 1 and name.isalpha() for name in guessed.people):
            guessed = None  # every patient's files may be a, b and c
        others = (guessed, named, *_shortened(chosen))
        rivals += [
            each
            for each in others
            if each and len(each.people) > 1 and _spread(each.keys, chosen.keys)
        ]
        return chosen, [*map(str, rivals)]
    doubtful = [each for each in (guessed, *times, named) if each and each.people]
    if doubtful:
        return doubtful[0], [*map(str, doubtful[1:])] or ["named nowhere"]
    return None, []


@lru_cache(maxsize=2**16)
def _key(name: str) -> str:
    return spelling_key(stated_id(name) or name)


def _without(label: str, stem: str) -> str:
    return re.sub(rf"(?i)(?<![a-z]){re.escape(label)}(?![a-z])", "", stem)


def _personal_folders(above: Sequence[Sequence[str]]) -> list[list[_Folder]]:
    parts = {part: personal_part(part) for part in {part for own in above for part in own}}
    folders = [
        [(depth, parts[each]) for depth, each in enumerate(own) if parts[each]] for own in above
    ]
    # A name that every file is under tells no two apart, unless it says that it is a patient.
    counts = Counter(key for own in folders for key in {name.casefold() for _, name in own})
    return [
        [each for each in own if counts[each[1].casefold()] < len(above) or stated_id(each[1])]
        for own in folders
    ]


def _of_folders(folders: Sequence[_Folder | None]) -> Patients:
    depths = {folder[0] for folder in folders if folder}
    is_one = len(depths) == 1 and min(depths) < len(_ORDINALS)
    rule = f"the {_ORDINALS[min(depths)]} folder level" if is_one else "the folders' names"
    return Patients([folder[1] if folder else None for folder in folders], rule)


def _of_stems(names: list[str | None], stems: Sequence[str]) -> Patients:
    leads = all(stem.startswith(name) for name, stem in zip(names, stems, strict=True) if name)
    return Patients(names, _LEADING if leads else "the file's name")


def _stated_folders(folders: list[list[_Folder]], named: Patients) -> Patients | None:
    """Folders such as P01 at any depth, with their siblings of other names."""
    ranks = [
        next((rank for rank, (_, name) in enumerate(own) if stated_id(name)), None)
        for own in folders
    ]
    found = Counter(rank for rank in ranks if rank is not None)
    if not found or 2 * found.total() < sum(map(bool, folders)):
        return None
    usual = found.most_common(1)[0][0]
    picked = [
        own[min(usual, len(own) - 1) if rank is None else rank] if own else None
        for own, rank in zip(folders, ranks, strict=True)
    ]
    stated = _of_folders(picked)
    names = [name or loose for name, loose in zip(stated.names, named.names, strict=True)]
    return Patients(names, stated.rule)


def _is_above(level: Patients, stated: Patients, folders: list[list[_Folder]]) -> bool:
    return any(
        name in (order := [each for _, each in own]) and own_name in order[order.index(name) + 1 :]
        for name, own_name, own in zip(level.names, stated.names, folders, strict=True)
    )


def _guessed_from_stems(
    stems: list[str], paths: Sequence[PurePosixPath], classes: Sequence[str] | None
) -> Patients | None:
    """The first word in which the names differ, if some files share it."""
    words = [re.findall(r"[^\W_]+", personal_part(stem)) for stem in stems]
    lengths = [len(re.findall(r"[^\W_]+", stem)) for stem in stems]
    first = 0
    while len({spelling_key(own[first]) if own[first:] else None for own in words}) == 1:
        if not words[0][first:]:
            return None
        first += 1
    names = [own[first] if own[first:] else None for own in words]
    guessed = _of_stems(names, stems)
    is_counter = all(
        length <= first + 1 and not re.fullmatch(r"[^\W\d_]{2,}", name or "")
        for name, length in zip(names, lengths, strict=True)
    )
    if classes and (is_counter or not _differ(guessed, Patients([*classes], None))):
        return None
    is_shared = _spread(guessed.keys, [str(path) for path in paths])
    return guessed if is_shared and len(guessed.people) > 1 else None


def _shortened(level: Patients) -> list[Patients]:
    """Folders such as ann_left and ann2 may be one person's."""
    cuts = {"first word": r"[\W_].*", "letters": r"(?<=[^\W\d_]{3})[\W_]*\d+$"}
    return [
        Patients(
            [personal_part(re.sub(cut, "", name or "")) or None for name in level.names],
            f"only the {part} of those names",
        )
        for part, cut in cuts.items()
    ]


def _likeliest(levels: list[Patients], stems: list[str]) -> Patients:
    """The top one, which merges, unless the files' names or the counts point to another."""
    for level in levels:
        echoes = (
            name and not _A_COUNT.fullmatch(name) and name.casefold() in stem.casefold()
            for name, stem in zip(level.names, stems, strict=True)
        )
        if all(echoes):
            return level
    top = levels[0]
    for level in levels[1:]:
        # Most studies have more patients than visits.
        fewest = len(top.people) - all(map(_A_COUNT.fullmatch, filter(None, top.names)))
        recurs = 2 * len(_spread(level.keys, top.keys)) > len(level.people) > fewest
        if recurs and all(name and not _A_COUNT.fullmatch(name) for name in level.names):
            return level
    return top


def _spread(names: Sequence[str | None], places: Sequence[str | None]) -> list[str]:
    """The names that are found in more than one place."""
    found = defaultdict(set)
    for name, place in zip(names, places, strict=True):
        if name and place:
            found[name].add(place)
    return sorted(name for name, own in found.items() if len(own) > 1)


def _differ(one: Patients, other: Patients) -> bool:
    return bool(_spread(one.keys, other.keys) or _spread(other.keys, one.keys))
