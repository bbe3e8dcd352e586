"""Start a sweep from an earlier one's best settings, and say if that spoils its test."""

from dataclasses import asdict, dataclass
from typing import Any

from eegsweep._errors import InputError
from eegsweep.data import Corpus, Provenance
from eegsweep.evaluation import Split
from eegsweep.search import Problem
from eegsweep.search_spaces import Known, Setting, Space, settings_from
from eegsweep.store import Sweep, ranked

_MOST_STARTS = 5


@dataclass(frozen=True)
class Earlier:
    sweep: Sweep

    def starts(self, space: Space) -> list[Setting]:
        if space.sampler in ("grid", "stages"):
            raise InputError(f"--from needs tpe or random: {space.sampler} has its own order.")
        theirs, known = Space.from_dict(self.sweep.definition.space), []
        for record in ranked(self.sweep.trials()):
            family = theirs.family_of(record.params)
            known.append(Known(family, theirs.lanes()[family].trainable, record.params))
        found = settings_from(known, space)
        if not found:
            raise InputError(
                f"Sweep '{self.sweep.name}' has no complete trial of a trainable that this space "
                "has. Leave --from out, or name another sweep."
            )
        return found[:_MOST_STARTS]

    def chosen_on(self) -> list[Any]:
        """The recordings that chose its settings, with those of the sweeps that it started from."""
        stored = self.sweep.problem()
        corpus = Corpus.from_dict(stored["corpus"])
        entries = [corpus.entries[n] for n in Split.from_dict(stored["split"]).trained_on(corpus)]
        own = Provenance.of(entries, self.sweep.definition.first_source)
        return [*asdict(own)["recordings"], *stored.get("chosen_on", ())]

    def seen_of_test(self, problem: Problem, only_source: str) -> list[str]:
        """The test groups with a signal that it saw, or a patient's or record's name.

        A name counts wherever it is from: a copy of a folder may have any name and any montage.
        """
        split, corpus, seen = problem.split, problem.corpus, self.chosen_on()
        marks = {mark for _, signal, _, owner in seen for mark in (signal, owner)}
        definition = self.sweep.definition
        is_same = (definition.data["fingerprint"], definition.split["fingerprint"]) == (
            corpus.fingerprint,
            split.fingerprint,
        )
        if is_same and not split.outer and not definition.test_is_seen:
            return []  # though a split by record or by time has each name on both sides
        own = Provenance.of(corpus.entries, only_source).recordings
        tested = range(len(split.groups)) if split.outer else split.final.scored
        recordings = corpus.recording_at(split.ranges[:, 0])
        groups = {
            group
            for group, number in zip(split.span_groups.tolist(), recordings, strict=True)
            if group in tested and marks.intersection(own[number][1::2])
        }
        return [split.groups[group] for group in sorted(groups)]
