"""Make the strictest split that the data allows, or the one asked for."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from eegsweep._errors import InputError
from eegsweep.data import Corpus, some_of
from eegsweep.evaluation._splits.by_source import deal_sources
from eegsweep.evaluation._splits.chronology import deal_in_time
from eegsweep.evaluation._splits.dealing import deal
from eegsweep.evaluation._splits.groups import Bundle, Grouping, group_corpus
from eegsweep.evaluation._splits.types import Fold, Split

FEW_TEST_GROUPS = 10
_FEWEST_CROSSED = 5  # outer folds: with fewer, a model without two of them lacks half the data
_LEAKY = (
    "Split by window: neighbouring windows of one recording are on both sides, so the scores are "
    "inflated and say nothing of new recordings. The runs are tagged as leaky."
)


@dataclass(frozen=True)
class Plan:
    by: str = "auto"
    n_folds: int | None = 5  # None leaves one group out at a time
    test_fraction: float = 0.2  # 0 holds nothing out
    seed: int = 0
    per_patient: bool = False
    block: int = 0  # the longest window's samples, for a split by window
    nested: bool = False


def make_split(corpus: Corpus, plan: Plan) -> Split:
    named = all(entry.patient for entry in corpus.entries)
    if plan.per_patient and (plan.by in ("patient", "source") or not named):
        raise InputError(
            "split.per_patient needs data that names its patients, and split.by time, record or "
            "window: a patient's own model cannot be scored on other patients."
        )
    if plan.by == "source":
        return _split_by_source(corpus, plan, "patient" if named else "record")
    if plan.by != "auto":
        return _split(corpus, plan)
    order = ["time", "record"] if plan.per_patient else ["patient", "record", "time"]
    for by in order:
        with suppress(InputError):
            split = _split(corpus, replace(plan, by=by))
            if by == "patient" or plan.per_patient:
                return split
            notice = (
                f"Split by {by}, because the data {'has too few' if named else 'does not name its'}"
                " patients: the scores may not hold on new patients."
            )
            return replace(split, notices=[notice, *split.notices])
    return _split(corpus, replace(plan, by="record"))  # for its error


def undivided(corpus: Corpus) -> Split:
    """No folds: only the groups that an interval draws, which are patients or else records."""
    by = "patient" if all(entry.patient for entry in corpus.entries) else "record"
    grouping = group_corpus(corpus, by)
    return Split(by, grouping.names, grouping.spans, [], Fold([], []), [])


def _split(corpus: Corpus, plan: Plan) -> Split:
    if plan.by != "time":
        return _dealt(corpus, group_corpus(corpus, plan.by, plan.block), plan)
    undated = any(entry.start is None for entry in corpus.entries)
    if undated and not corpus.annotated and not all(entry.patient for entry in corpus.entries):
        raise InputError(
            "The segments have neither times nor patients, so they cannot be split by time. "
            "Use --set split.by=record."
        )
    try:
        split = _dealt(corpus, group_corpus(corpus, "record"), plan)
    except InputError:
        if not corpus.annotated:
            raise
        split = _dealt(corpus, group_corpus(corpus, "seizure"), plan)
    if undated and len(corpus.entries) > len(corpus.patients[0]):
        split.notices.append("Files with no start time are taken in the order of their names.")
    return split


def _split_by_source(corpus: Corpus, plan: Plan, unit: str) -> Split:
    """Each fold is one source. A search inside a fold deals out the other sources' patients."""
    grouping = group_corpus(corpus, unit)
    folds, notices = deal_sources(corpus, grouping)
    inner = replace(plan, by=unit, test_fraction=0)
    outer = []
    for fold in folds.values() if plan.nested else []:
        inside = [bundle for bundle in grouping.bundles if bundle.groups[0] in set(fold.train)]
        outer.append([*_deal(corpus, inside, inner)[:-1], fold])
    final = Fold(sorted(group for bundle in grouping.bundles for group in bundle.groups), [])
    scored = list(folds.values())
    return Split(
        "source", grouping.names, grouping.spans, scored, final, notices, None, outer, list(folds)
    )


def _dealt(corpus: Corpus, grouping: Grouping, plan: Plan) -> Split:
    notices = [_LEAKY] if plan.by == "window" else []

    def deal_among(bundles: Sequence[Bundle], notices: list[str]) -> list[Fold]:
        if plan.per_patient:
            return _deal_each_patient(corpus, bundles, plan, notices)
        return _deal(corpus, bundles, plan)

    *folds, final = deal_among(grouping.bundles, notices)
    outer = _crossed(grouping.bundles, folds, plan) if plan.nested else []
    for fold in folds if plan.nested and not outer else []:
        inside = [bundle for bundle in grouping.bundles if bundle.groups[0] in set(fold.train)]
        try:
            outer.append([*deal_among(inside, [])[:-1], fold])
        except InputError as error:
            raise InputError(
                f"The data is too small for test: nested. Inside an outer fold: {error}"
            ) from None
    noun = "period" if plan.by == "time" else plan.by
    if plan.n_folds and len(folds) < plan.n_folds:
        notices.append(
            f"There are too few {noun}s for {plan.n_folds} folds, so there are {len(folds)}."
        )
    if 0 < len(final.scored) < FEW_TEST_GROUPS:
        groups = "group" if plan.by == "time" else plan.by
        notices.append(
            f"The test has only {len(final.scored)} of the {groups}s, so its score is rough."
        )
    owners = [patient or "" for patient in grouping.patients] if plan.per_patient else None
    return Split(plan.by, grouping.names, grouping.spans, folds, final, notices, owners, outer)


def _crossed(bundles: Sequence[Bundle], folds: list[Fold], plan: Plan) -> list[list[Fold]]:
    """Each outer fold's inner folds as the other outer folds, so that two share each fit.

    Empty where that cannot be: with few folds, or if two of them hold all of a class.
    """
    if len(folds) < _FEWEST_CROSSED or plan.by == "time" or plan.per_patient:
        return []
    holders = defaultdict(set)
    place = {group: number for number, fold in enumerate(folds) for group in fold.scored}
    for bundle in bundles:
        for label in bundle.classes:
            holders[label].add(place[bundle.groups[0]])
    if any(len(each) < 3 for each in holders.values()):
        return []

    def inside(outer: Fold, inner: Fold) -> Fold:
        return Fold(sorted(set(outer.train).difference(inner.scored)), inner.scored)

    return [[*(inside(own, fold) for fold in folds if fold is not own), own] for own in folds]


def _deal(corpus: Corpus, bundles: Sequence[Bundle], plan: Plan) -> list[Fold]:
    """The folds and then the test."""
    n_folds, test_fraction = plan.n_folds or len(bundles), plan.test_fraction
    if plan.by == "time":
        dealt = deal_in_time(bundles, corpus.classes, n_folds=n_folds, test_fraction=test_fraction)
    else:
        dealt = deal(
            [bundle.classes for bundle in bundles],
            corpus.classes,
            plan.by,
            n_folds=n_folds,
            test_fraction=test_fraction,
            seed=plan.seed,
            sources=[bundle.source for bundle in bundles],
        )

    def groups(positions: list[int]) -> list[int]:
        return sorted(group for position in positions for group in bundles[position].groups)

    return [Fold(groups(fold.train), groups(fold.scored)) for fold in dealt]


def _deal_each_patient(
    corpus: Corpus, bundles: Sequence[Bundle], plan: Plan, notices: list[str]
) -> list[Fold]:
    by_patient = defaultdict(list)
    for bundle in bundles:
        by_patient[bundle.patient or ""].append(bundle)
    dealt, refused = [], {}
    for patient, own in by_patient.items():
        try:
            dealt.append(_deal(corpus, own, plan))
        except InputError as error:
            refused[patient] = error
    if not dealt:
        patient, cause = next(iter(refused.items()))
        raise InputError(f"No patient has enough data for a model of their own. {patient}: {cause}")
    if refused:
        notices.append(f"Too little data for a model of their own: {some_of(list(refused))}.")

    def together(folds: list[Fold]) -> Fold:
        train = sorted(group for fold in folds for group in fold.train)
        return Fold(train, sorted(group for fold in folds for group in fold.scored))

    numbers = range(max(map(len, dealt)) - 1)
    folds = [together([own[n] for own in dealt if n < len(own) - 1]) for n in numbers]
    return [*folds, together([own[-1] for own in dealt])]
