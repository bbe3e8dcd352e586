"""Recognise the recordings and the people that a model was trained on.

A model is shipped, so it keeps hashes and no patient's name.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from eegsweep._digest import digest
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.corpus import CorpusEntry


@dataclass(frozen=True)
class Provenance:
    """Hashes of a model's training recordings and patients, to recognise them in other data."""

    # Samples, the signal's digest, and hashes of the source's name and of the owner's.
    recordings: list[tuple[int, str, str, str]]
    is_partial: bool = False  # it has those that the model was calibrated on, and no others

    @classmethod
    def of(cls, entries: Sequence[CorpusEntry], only_source: str) -> "Provenance":
        return cls(
            [
                (e.n_samples, e.signal_digest, _hash(e.source or only_source), _hash(_owner(e)))
                for e in entries
            ]
        )

    def seen_among(
        self, recordings: Sequence[Recording], source: str, digest_of: Callable[[Recording], str]
    ) -> tuple[list[Recording], list[Recording], list[Recording]]:
        """Of one source: those trained on, others of their people, and namesakes from elsewhere.

        A source is one that was trained on if it has its name, or one of its patients' signals.
        """
        known = {signal: (origin, owner) for _, signal, origin, owner in self.recordings}
        lengths = {n_samples for n_samples, *_ in self.recordings}
        found = {r: known.get(digest_of(r)) for r in recordings if r.n_samples in lengths}
        copies = {recording: match for recording, match in found.items() if match}
        origins = {_hash(source)}
        origins |= {origin for r, (origin, owner) in copies.items() if owner == _hash(_owner(r))}
        people = {owner for *_, origin, owner in self.recordings if origin in origins}
        people |= {_hash(_owner(recording)) for recording in copies}
        anywhere = {owner for *_, owner in self.recordings}
        others = [recording for recording in recordings if recording not in copies]
        return (
            list(copies),
            [each for each in others if _hash(_owner(each)) in people],
            [each for each in others if each.patient and _hash(_owner(each)) in anywhere - people],
        )


def _owner(each: Recording | CorpusEntry) -> str:
    """The patient, or else the record."""
    return (each.patient or each.record).removeprefix(f"{each.source}/")


def _hash(name: str) -> str:
    return digest(name.casefold())[:16]
