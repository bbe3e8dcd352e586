"""Make the strictest split that the data allows, or the one asked for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from eegsweep._errors import InputError
from eegsweep.data import Corpus, some_of
from eegsweep.evaluation._splits.by_source import deal_sources
from eegsweep.evaluation._splits.chronology import deal_in_time
from eegsweep.evaluation._splits.dealing import deal
from eegsweep.evaluation._splits.groups import Bundle, Grouping, group_corpus, unnamed_patients
from eegsweep.evaluation._splits.types import Fold, Split, SplitError

FEW_TEST_GROUPS = 10
_FEWEST_CROSSED = 5  # outer folds: with fewer, a model without two of them lacks half the data
_PERIODS = ": each holds some of the rarest class, and a fold needs every class before it"
_LEAKY = (
    "Split by window: neighbouring windows of one recording are on both sides, so the scores are "
    "inflated and say nothing of new recordings. The runs are tagged as leaky."
)


@dataclass(frozen=True)
class Plan:
    """The split that is asked for: its kind of group, its folds, its test and its seed."""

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
    refused: dict[str, SplitError] = {}
    for by in order:
        try:
            split = _split(corpus, replace(plan, by=by))
        except SplitError as error:
            refused[by] = error
            continue
        if not refused:
            return split
        causes = "; and ".join(f"not by {k}, because {e.cause}" for k, e in refused.items())
        new = "a patient's later recordings" if plan.per_patient else "new patients"
        notice = f"Split by {by}, {causes}. The scores may not hold on {new}."
        return replace(split, notices=[notice, *split.notices])
    raise refused["record"]


def nested_if_rough(corpus: Corpus, plan: Plan, holdout: Split) -> Split:
    """For `test: auto`: a nested split in place of a holdout of few groups, if it is as strict."""
    if (n_tested := len(holdout.final.scored)) >= FEW_TEST_GROUPS:
        return holdout
    nested_plan = replace(plan, test_fraction=0, nested=True)
    try:
        split = make_split(corpus, nested_plan)
    except SplitError as error:
        cause = error.cause
    else:
        if split.by == holdout.by:
            notice = (
                f"The test is nested, because a holdout would have only {n_tested} of the groups."
            )
            return replace(split, notices=[*split.notices, notice])
        cause = f"a nested test would be split by {split.by}"
    notice = f"The test is a holdout, not nested, because {cause}."
    return replace(holdout, notices=[*holdout.notices, notice])


def undivided(corpus: Corpus) -> Split:
    """No folds: only the groups that an interval draws, which are patients or else records."""
    by = "patient" if all(entry.patient for entry in corpus.entries) else "record"
    grouping = group_corpus(corpus, by)
    notices = []
    if by == "record" and any(entry.patient for entry in corpus.entries):
        notices.append(
            f"The intervals draw records, not patients, because {unnamed_patients(corpus)}. "
            "They may be too narrow."
        )
    return Split(by, grouping.names, grouping.spans, [], Fold([], []), notices)


def _split(corpus: Corpus, plan: Plan) -> Split:
    if plan.by != "time":
        return _grouped(corpus, plan.by, plan)
    undated = any(entry.start is None for entry in corpus.entries)
    if undated and not corpus.annotated and not all(entry.patient for entry in corpus.entries):
        cause = "the segments have neither times nor patients"
        raise SplitError(
            f"{cause.capitalize()}, so they cannot be split by time. Use --set split.by=record.",
            cause,
        )
    try:
        split = _grouped(corpus, "record", plan)
    except SplitError as error:
        if not corpus.annotated:
            raise
        split = _grouped(corpus, "seizure", plan)
        split.notices.append(
            "Recordings are cut halfway between their seizures, so one can be on both sides. "
            f"Whole records are too few: {error.cause}."
        )
    if undated and len(corpus.entries) > len(corpus.patients[0]):
        split.notices.append("Files with no start time are taken in the order of their names.")
    return split


def _grouped(corpus: Corpus, unit: str, plan: Plan) -> Split:
    grouping = group_corpus(corpus, unit, plan.block)
    try:
        return _dealt(corpus, grouping, plan)
    except SplitError as error:
        cause = error.cause + grouping.joined_clause()
        raise SplitError(str(error).replace(error.cause, cause), cause) from None


def _split_by_source(corpus: Corpus, plan: Plan, unit: str) -> Split:
    """Each fold is one source. A search inside a fold deals out the other sources' patients."""
    grouping = group_corpus(corpus, unit)
    folds, notices = deal_sources(corpus, grouping)
    if plan.nested:
        notices.append(
            "The test is nested, because a split by source tests on each source in turn."
        )
    if unit == "record" and plan.nested:
        notices.append(
            "The search inside each fold is split by record, not by patient, because "
            f"{unnamed_patients(corpus)}."
        )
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
        except SplitError as error:
            raise SplitError(
                f"The data is too small for test: nested. Inside an outer fold: {error}",
                f"inside an outer fold of test: nested, {error.cause}",
            ) from None
    noun = "period" if plan.by == "time" else plan.by
    if plan.n_folds and len(folds) < plan.n_folds:
        why = _PERIODS if plan.by == "time" else grouping.joined_clause()
        notices.append(
            f"There are too few {noun}s for {plan.n_folds} folds, so there are {len(folds)}{why}."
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
        except SplitError as error:
            refused[patient] = error
    if not dealt:
        patient, first = next(iter(refused.items()))
        raise SplitError(
            f"No patient has enough data for a model of their own. {patient}: {first}",
            f"no patient has enough data (for {patient}, {first.cause})",
        )
    if refused:
        patient, first = next(iter(refused.items()))
        notices.append(
            f"Too little data for a model of their own: {some_of(list(refused))}. "
            f"They are left out. For {patient}, {first.cause}."
        )

    def together(folds: list[Fold]) -> Fold:
        train = sorted(group for fold in folds for group in fold.train)
        return Fold(train, sorted(group for fold in folds for group in fold.scored))

    numbers = range(max(map(len, dealt)) - 1)
    folds = [together([own[n] for own in dealt if n < len(own) - 1]) for n in numbers]
    return [*folds, together([own[-1] for own in dealt])]
