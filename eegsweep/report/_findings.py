"""What a sweep's scores show beyond their noise, as values and in sentences."""

from collections.abc import Iterator, Mapping

from eegsweep._results.findings import Findings, ParameterImportance, ReferenceSetting
from eegsweep._wording import counted, listed
from eegsweep.evaluation import LEVEL
from eegsweep.report._markup import assignments
from eegsweep.report._reference import Reference
from eegsweep.report._ties import Ties
from eegsweep.store import FAILED

_MOST_NAMED = 5


def findings(
    ties: Ties,
    reference: Reference | None,
    importance: dict[str, ParameterImportance],
    is_leaky: bool,
) -> Findings:
    against = reference and _against(ties, reference)
    sentences = [*_on_ties(ties), *_on_reference(ties, reference, against)]
    sentences += _on_parameters(importance)
    if sentences and is_leaky:
        sentences.append("These tests find too much, since windows are not independent.")
    return {
        "ties": ties.numbers,
        "reference": against,
        "importance": importance,
        "conclusions": sentences,
    }


def _against(ties: Ties, reference: Reference) -> ReferenceSetting:
    record, scores = reference.record, {each.number: each.score or 0.0 for each in ties.leaders}
    p = ties.p(record.number)
    return {
        "trial": record.number,
        "is_papers": reference.is_papers,
        "changes": reference.changes,
        "difference": max(scores.values()) - scores[record.number]
        if record.number in scores
        else None,
        "p": p,
        "is_beaten": p is not None and p < LEVEL,
    }


def _on_ties(ties: Ties) -> Iterator[str]:
    if not ties.leads:
        return
    best, others = ties.leaders[0], counted(len(ties.leads), "other complete trial")
    if not ties.numbers:
        yield f"The best trial, {best.number}, beats the {others} beyond noise."
    else:
        some = "" if len(ties.numbers) == len(ties.leads) else f"{len(ties.numbers):,} of "
        yield f"The data cannot tell the best trial, {best.number}, from {some}the {others}."
    if noise := ties.noise_of(best):
        yield f"Another seed moves a score by {noise.total**0.5:.3f} (one deviation)."
    if not ties.counts_seeds:
        yield "The seed's noise is not known, and may hide more ties: --seeds 3 measures it."


def _on_reference(
    ties: Ties, reference: Reference | None, against: ReferenceSetting | None
) -> Iterator[str]:
    if not reference or not against or not ties.leaders:
        return
    changes = f", with {' '.join(assignments(reference.changes))}" if reference.changes else ""
    whose = "the paper's setting" if reference.is_papers else "the space's first setting"
    named, lead, p = (
        f"{whose} (trial {against['trial']}{changes})",
        against["difference"],
        against["p"],
    )
    if lead is None:
        fate = "failed" if reference.record.state == FAILED else "was not scored in full"
        yield f"The best trial cannot be set against {named}, which {fate}."
    elif reference.record.number == ties.leaders[0].number:
        yield from [f"No trial beats {named}."] * bool(ties.leads)
    elif p is None:
        yield f"The best trial leads {named} by {lead:.3f}, but the groups are too few for a test."
    elif against["is_beaten"]:
        yield f"The best trial beats {named} by {lead:.3f}, beyond noise (corrected p = {p:.2g})."
    else:
        yield (
            f"The best trial is not shown to beat {named}: its lead of {lead:.3f} is within the "
            f"noise (corrected p = {p:.2g})."
        )


def _on_parameters(importance: Mapping[str, ParameterImportance]) -> Iterator[str]:
    if not (real := [name for name, each in importance.items() if each["beyond_noise"]]):
        yield from ["The sweep cannot tell whether any parameter matters."] * bool(importance)
        return
    more = [f"{len(real) - _MOST_NAMED} more"] * (len(real) > _MOST_NAMED)
    yield f"Beyond chance, the score depends on {listed(real[:_MOST_NAMED] + more)}."
    if len(real) < len(importance):
        yield "The sweep cannot tell whether the other parameters matter."
