"""Which recordings' start times can be believed. Anonymising often gives them all one date."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording

Starts = Mapping[str, float | None]  # by the name of the recording

_ROUNDING_SECONDS = 10


def with_credible_starts(
    recordings: Sequence[Recording], warnings: list[str], preferred: Sequence[Starts] = ()
) -> tuple[Recording, ...]:
    """Each patient's starts come from one source: a preferred one, or else the headers.

    It is the first that dates the most recordings without making two of them overlap.
    """
    sources = [*preferred, {each.name: each.start for each in recordings}]
    by_patient = defaultdict(list)
    for each in recordings:
        by_patient[each.patient or each.name].append(each)
    starts: dict[str, float] = {}
    overlapping = []
    for patient, own in by_patient.items():
        offers = [
            {each.name: start for each in own if (start := source.get(each.name)) is not None}
            for source in sources
        ]
        best = max((offer for offer in offers if not _overlap(own, offer)), key=len, default={})
        starts |= best
        if any(offers) and not best:
            overlapping.append(patient)
    if overlapping:
        warnings.append(
            f"The start times of {some_of(overlapping)} would make recordings overlap, as when "
            "they are anonymised. They are ignored, so the time between files is unknown."
        )
    return tuple(replace(each, start=starts.get(each.name)) for each in recordings)


def _overlap(recordings: Sequence[Recording], starts: Mapping[str, float]) -> bool:
    spans = sorted((starts[each.name], each.seconds) for each in recordings if each.name in starts)
    return any(
        later == start or later < start + seconds - _ROUNDING_SECONDS
        for (start, seconds), (later, _) in pairwise(spans)
    )
