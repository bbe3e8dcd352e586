"""Leave out of a space the values and the families that the data cannot take."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from eegsweep._errors import InputError, MisfitError
from eegsweep.data import Corpus, WindowOptions
from eegsweep.search._problem.preflight import require_every_class
from eegsweep.search._problem.problem import Problem, Trainables, divide, signal_spec
from eegsweep.search_spaces import Setting, Space, load_space, requirements, setting_with, show


def pose_narrowed(
    space: Space, trainables: Trainables, corpus: Corpus, seed: int, kept: Collection[str]
) -> tuple[Problem, list[str]]:
    """Returns notices too. A parameter in `kept` stays, to be refused with its cause."""
    # Twice: the split needs windows that fit the signals, and then shows which starve a fold.
    rough, _ = _Narrower(trainables, corpus, kept, lambda window: None).narrow(space)
    problem = Problem.pose(rough, trainables, corpus, seed)
    trains = cache(partial(_require_training, problem))
    space, notices = _Narrower(trainables, corpus, kept, trains).narrow(space)
    return problem if space == rough else Problem.pose(space, trainables, corpus, seed), notices


def _require_training(problem: Problem, window: float | None) -> None:
    require_every_class(problem, WindowOptions(window=window))


@dataclass(frozen=True)
class _Narrower:
    """Drops from a space what one corpus cannot take, and says what it dropped."""

    trainables: Trainables
    corpus: Corpus
    kept: Collection[str]
    check_window: Callable[[float | None], None]

    def narrow(self, space: Space) -> tuple[Space, list[str]]:
        if not space.families:
            space, dropped = self._narrow_values(space)
            notice = f"Left out, because the data cannot take them: {'; '.join(dropped)}."
            return space, [notice] if dropped else []
        families, causes = {}, []
        for name, family in space.families.items():
            family, _ = self._narrow_values(family)
            if cause := self._misfit(family, family.first_setting()):
                causes.append(f"{name} is left out: {cause.partition('. ')[0]}.")
            else:
                families[name] = family
        if not families:
            raise InputError(f"No family fits the data. {' '.join(causes[:3])}")
        return space.model_copy(update={"families": families}), causes

    def _misfit(self, space: Space, setting: Setting) -> str | None:
        try:
            options, params = divide(setting)
            options.check(self.corpus)
            self.trainables[space.trainable].nodes(params, signal_spec(self.corpus, options))
            self.check_window(options.window)
        except MisfitError as error:
            return str(error)
        return None

    def _narrow_values(self, space: Space) -> tuple[Space, list[str]]:
        def fits(name: str, value: Any) -> bool:
            parents = {parent: v[0] for parent, v in requirements(space.params)[name].items()}
            changed = space.first_setting() | held | parents | {name: value}
            return name in self.kept or not self._misfit(space, setting_with(space.params, changed))

        held: dict[str, Any] = {}
        dropped = []
        for name in sorted(space.params, key=lambda name: name != "window"):
            param = space.params.get(name)
            if param is None or param.count() != len(values := param.extremes()):
                continue  # a range is taken as it is
            fitting = [value for value in values if fits(name, value)]
            misfits = [value for value in values if value not in fitting]
            if name == "window" and name not in self.kept:
                # With none left, whole segments, which may be shorter than the paper's window.
                fitting = self._distinct(fitting, space.first_setting().get(name)) or [None]
            if fitting and fitting != values:
                dropped += [f"{name} {show(misfits)}"] if misfits else []
                space = load_space(space.to_dict(), {f"params.{name}": fitting})
            if name == "window":  # the other parameters must work in the shortest
                held[name] = min(fitting or values, key=lambda seconds: seconds or float("inf"))
        return space, dropped

    def _distinct(self, windows: list[Any], first: Any) -> list[Any]:
        """`null` can be as long as a listed window, and a setting is never trained twice."""
        order = sorted(windows, key=lambda window: window == first)
        by_length = {WindowOptions(window=window).length(self.corpus): window for window in order}
        return [window for window in windows if window in by_length.values()]
