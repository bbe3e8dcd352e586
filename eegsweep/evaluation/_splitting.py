"""Make the strictest split that the data allows, or the one asked for."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from eegsweep._errors import InputError
from eegsweep.data._corpus import Corpus
from eegsweep.evaluation._dealing import deal
from eegsweep.evaluation._split import Fold, Split

_FEW_TEST_GROUPS = 10


def make_split(corpus: Corpus, by: str, *, n_folds: int, test_fraction: float, seed: int) -> Split:
    """A test fraction of 0 holds nothing out."""
    if by != "auto":
        return _grouped(corpus, by, n_folds, test_fraction, seed)
    try:
        return _grouped(corpus, "patient", n_folds, test_fraction, seed)
    except InputError:
        split = _grouped(corpus, "record", n_folds, test_fraction, seed)
    known = all(entry.patient for entry in corpus.entries)
    notice = (
        f"Split by record, because the data {'has too few' if known else 'does not name its'} "
        "patients: the scores may not hold on new patients."
    )
    return replace(split, notices=[notice, *split.notices])


def _grouped(corpus: Corpus, by: str, n_folds: int, test_fraction: float, seed: int) -> Split:
    numbers: dict[str, int] = {}
    spans = []
    for entry, start in zip(corpus.entries, corpus.bounds.tolist(), strict=False):
        name = entry.patient if by == "patient" else entry.record
        if name is None:
            raise InputError(
                f"The data does not say which patient {entry.name} is from, so it cannot be "
                "split by patient. Use --set split.by=record."
            )
        spans.append([start, start + entry.n_samples, numbers.setdefault(name, len(numbers))])
    groups = [span[2] for span in spans]
    holds: defaultdict[int, set[int]] = defaultdict(set)
    for entry, group in zip(corpus.entries, groups, strict=True):
        holds[group] |= {label for _, _, label in entry.stretches}
    bundles = _bundles(groups, (entry.signal_digest for entry in corpus.entries))
    dealt, test = deal(
        [frozenset().union(*(holds[group] for group in bundle)) for bundle in bundles],
        corpus.classes,
        by,
        n_folds=n_folds,
        test_fraction=test_fraction,
        seed=seed,
    )

    def members(chosen: list[int]) -> list[int]:
        return sorted(group for bundle in chosen for group in bundles[bundle])

    development = {group for fold in dealt for group in members(fold)}
    folds = [Fold(sorted(development - set(members(fold))), members(fold)) for fold in dealt]
    final = Fold(sorted(development), members(test))
    notices = []
    if len(folds) < n_folds:
        notices.append(f"There are too few {by}s for {n_folds} folds, so there are {len(folds)}.")
    if 0 < len(final.scored) < _FEW_TEST_GROUPS:
        notices.append(
            f"The test has only {len(final.scored)} of the {by}s, so its score is rough."
        )
    return Split(by, list(numbers), spans, folds, final, notices)


def _bundles(groups: list[int], signals: Iterable[Hashable]) -> list[list[int]]:
    """Groups that hold the same signal, joined, so that duplicates share a fold."""
    leader = list(range(max(groups) + 1))

    def find(group: int) -> int:
        while leader[group] != group:
            group = leader[group]
        return group

    first_with: dict[Hashable, int] = {}
    for group, signal in zip(groups, signals, strict=True):
        low, high = sorted((find(group), find(first_with.setdefault(signal, group))))
        leader[high] = low
    bundles = defaultdict(list)
    for group in range(len(leader)):
        bundles[find(group)].append(group)
    return list(bundles.values())
