"""The settings that a search runs first, whatever its data."""

from collections.abc import Iterator

from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting, identity


class Portfolio:
    """An earlier sweep's best, the shipped starts, and the first of each family that those lack.

    Their order depends on no label, so all outer folds run them together and share every fit.
    """

    def __init__(self, problem: Problem) -> None:
        space, self._is_shipped = problem.space, problem.space.starts
        covered = {space.family_of(setting) for setting in problem.starts}
        firsts = [
            family.first_setting()
            for name, family in space.lanes().items()
            if name is not None and name not in covered
        ]
        self._settings = {identity(each): each for each in [*problem.starts, *firsts]}

    def trusts(self, setting: Setting) -> bool:
        """Whether it is in a portfolio that has proved itself elsewhere, as the shipped one has."""
        return self._is_shipped and setting in self

    def __len__(self) -> int:
        return len(self._settings)

    def __iter__(self) -> Iterator[Setting]:
        return iter(self._settings.values())

    def __contains__(self, setting: Setting) -> bool:
        return identity(setting) in self._settings
