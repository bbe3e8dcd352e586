"""The settings that a search runs first, whatever its data."""

from collections.abc import Iterator

from eegsweep.evaluation import MOST_MEMBERS
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting, identity


class Portfolio:
    """The settings that every search runs first.

    They are an earlier sweep's best, the shipped starts, and the first of each family that those
    lack. Their order depends on no label, so all outer folds run them together and share every fit.
    """

    def __init__(self, problem: Problem) -> None:
        space = problem.space
        covered = {space.family_of(setting) for setting in problem.starts}
        firsts = [
            family.first_setting()
            for name, family in space.lanes().items()
            if name is not None and name not in covered
        ]
        self._settings = {identity(each): each for each in [*problem.starts, *firsts]}
        # Beside enough starts to fill a blend, the other shipped families mostly add noise.
        if len(problem.starts) >= MOST_MEMBERS:
            firsts = [each for each in firsts if problem.resolve(each).trainable.is_users]
        self._trusted = {identity(each) for each in [*problem.starts, *firsts] if space.starts}

    def trusts(self, setting: Setting) -> bool:
        """Whether a blend may have it with no proof that it gains."""
        return identity(setting) in self._trusted

    def __len__(self) -> int:
        return len(self._settings)

    def __iter__(self) -> Iterator[Setting]:
        return iter(self._settings.values())

    def __contains__(self, setting: Setting) -> bool:
        return identity(setting) in self._settings
