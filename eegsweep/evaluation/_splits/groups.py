"""Cut a corpus into the groups that a split deals out."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eegsweep.data import Corpus, CorpusEntry, some_of
from eegsweep.evaluation._splits.types import SplitError

Piece = tuple[int, int, str]  # start and stop within a recording, and the group's name


@dataclass(frozen=True)
class Bundle:
    """Groups that stay together, because they hold the same signal."""

    groups: list[int]
    classes: frozenset[int]
    patient: str | None
    time: tuple[object, ...]  # sorts a patient's bundles from first to last
    source: str | None = None


@dataclass(frozen=True)
class Grouping:
    """A corpus's division into groups, such as patients, that no split may cut."""

    names: list[str]
    spans: list[list[int]]  # start, stop and group
    patients: list[str | None]
    bundles: list[Bundle]  # those that hold labelled time

    def joined_clause(self) -> str:
        """To add to a count of groups that is lower than the data seems to give."""
        joined = [
            " = ".join(self.names[group] for group in bundle.groups[:3])
            + " = ..." * (len(bundle.groups) > 3)
            for bundle in self.bundles
            if len(bundle.groups) > 1
        ]
        return (
            f"; those with an identical signal count as one ({some_of(joined)})" if joined else ""
        )


def group_corpus(corpus: Corpus, by: str, block: int = 0) -> Grouping:
    """By patient, record, `seizure` (long records are cut between them) or window of `block`."""
    numbers: dict[str, int] = {}
    spans, signals = [], []
    first_entries: list[tuple[CorpusEntry, int]] = []
    holds: defaultdict[int, set[int]] = defaultdict(set)
    files_in_record = Counter(entry.record for entry in corpus.entries)
    for entry, offset in zip(corpus.entries, corpus.bounds.tolist(), strict=False):
        # Files of one record may overlap, so no time can be drawn between their parts.
        kind = "record" if by == "seizure" and files_in_record[entry.record] > 1 else by
        for start, stop, name in _pieces(corpus, entry, kind, block):
            group = numbers.setdefault(name, len(numbers))
            if group == len(first_entries):
                first_entries.append((entry, start))
            spans.append([offset + start, offset + stop, group])
            signals.append((entry.signal_digest, start))
            holds[group] |= {c for low, high, c in entry.stretches if low < stop and start < high}
    bundles = []
    for groups in _joined([span[2] for span in spans], signals):
        entry, start = first_entries[groups[0]]
        if classes := frozenset().union(*(holds[group] for group in groups)):
            time = (entry.start or 0.0, _natural(entry.name), start)
            bundles.append(Bundle(groups, classes, entry.patient, time, entry.source))
    return Grouping(list(numbers), spans, [entry.patient for entry, _ in first_entries], bundles)


def unnamed_patients(corpus: Corpus) -> str:
    """A clause that says which recordings have no patient."""
    unnamed = [entry.name for entry in corpus.entries if not entry.patient]
    if len(unnamed) == len(corpus.entries):
        return "the data does not name its patients"
    return (
        f"no patient is named for {len(unnamed)} of the {len(corpus.entries)} recordings "
        f"({some_of(unnamed)})"
    )


def _pieces(corpus: Corpus, entry: CorpusEntry, by: str, block: int) -> Iterator[Piece]:
    if by in ("patient", "record"):
        name = entry.patient if by == "patient" else entry.record
        if name is None:
            raise SplitError(
                f"The data does not say which patient {entry.name} is from, so it cannot be "
                "split by patient. Use --set split.by=record.",
                unnamed_patients(corpus),
            )
        yield 0, entry.n_samples, name
        return
    if by == "window" and not corpus.annotated:
        cuts = np.arange(1, entry.n_samples // block) * block
    else:  # at whole seconds, which are the units of scoring
        if by == "window":
            step = np.ceil(block / corpus.sfreq - 1e-9)
            seconds = np.arange(1, entry.n_samples / corpus.sfreq // step) * step
        else:
            wanted = [s for s in entry.stretches if s[2] == corpus.seizure_class]
            seconds = np.round([(a[1] + b[0]) / 2 / corpus.sfreq for a, b in pairwise(wanted)])
        cuts = np.round(seconds * corpus.sfreq)
    edges = np.unique(np.r_[0, cuts, entry.n_samples].astype(np.int64)).tolist()
    for start, stop in pairwise(edges):
        place = f"@{start / corpus.sfreq:.10g}s" if len(edges) > 2 else ""
        yield start, stop, f"{entry.name}{place}"


def _natural(name: str) -> tuple[str, ...]:
    """So that run-2 comes before run-10."""
    return tuple(part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name))


def _joined(groups: list[int], signals: list[tuple[str, int]]) -> list[list[int]]:
    leader = list(range(max(groups) + 1))

    def find(group: int) -> int:
        while leader[group] != group:
            group = leader[group]
        return group

    first_with: dict[Hashable, int] = {}
    for group, signal in zip(groups, signals, strict=True):
        low, high = sorted((find(group), find(first_with.setdefault(signal, group))))
        leader[high] = low
    joined = defaultdict(list)
    for group in range(len(leader)):
        joined[find(group)].append(group)
    return list(joined.values())
