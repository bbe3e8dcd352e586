"""The trials that the data cannot tell from the best."""

from collections.abc import Sequence
from functools import cached_property

from eegsweep.evaluation import LEVEL, Difference, SeedNoise, seed_noise, seeded_test
from eegsweep.search_spaces import Space
from eegsweep.store import FAILED, TrialRecord, ranked


class Ties:
    """Sets the best trial against each other complete one, over groups and seeds."""

    def __init__(self, space: Space, records: Sequence[TrialRecord]) -> None:
        self._space, self.leaders = space, ranked(list(records))
        self._n_rivals = sum(record.state != FAILED for record in records) - 1
        families: dict[str | None, list[TrialRecord]] = {}
        for record in self.leaders:
            families.setdefault(space.family_of(record.params), []).append(record)
        self._noises = {family: seed_noise(own) for family, own in families.items()}

    def noise_of(self, record: TrialRecord) -> SeedNoise | None:
        """That of its family's trials."""
        return self._noises[self._space.family_of(record.params)]

    @cached_property
    def leads(self) -> dict[int, Difference | None]:
        """The best's over each other trial, by number. None where there is no test."""
        return {
            each.number: seeded_test(each, best, [self.noise_of(each), self.noise_of(best)])
            for best in self.leaders[:1]
            for each in self.leaders[1:]
        }

    def p(self, number: int) -> float | None:
        """With Bonferroni's correction, because the best was chosen as the highest of all."""
        return min(1.0, lead.p * self._n_rivals) if (lead := self.leads.get(number)) else None

    @cached_property
    def numbers(self) -> list[int]:
        """Best first, without the best itself."""
        return [n for n in self.leads if (p := self.p(n)) is None or p >= LEVEL]

    @property
    def counts_seeds(self) -> bool:
        return all(lead.counts_seeds for lead in self.leads.values() if lead)
