"""What every trial of a sweep shares."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from eegsweep._digest import digest
from eegsweep.data import Augmentation, Corpus, WindowOptions
from eegsweep.evaluation import (
    BackgroundSample,
    Plan,
    Scorer,
    Split,
    Stretches,
    make_split,
    nested_if_rough,
)
from eegsweep.search._problem.examples import Examples
from eegsweep.search._problem.rungs import Rung
from eegsweep.search._problem.steps import PlannedStep, plan_steps
from eegsweep.search_spaces import FAMILY, Space, identity
from eegsweep.trainables import (
    CHECKPOINT,
    Checkpoint,
    Node,
    SignalSpec,
    Trainable,
    UserFunction,
    validated,
)

Trainables = dict[str, Trainable]  # by the name that the space gives
_MOST_PLANS = 2000


class Resolved(NamedTuple):
    """A setting, divided into its trainable, its window options and the method's parameters."""

    trainable: Trainable
    options: WindowOptions
    params: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Problem:
    """What a sweep optimises: its space, its trainables, its data and their split."""

    space: Space
    trainables: Trainables
    corpus: Corpus
    split: Split
    seed: int
    rungs: Sequence[Rung] = ()  # the cheap ones, lowest first
    rung: Rung | None = None  # the one that this is cut down to
    starts: Sequence[dict[str, Any]] = ()  # settings to try first

    @classmethod
    def pose(
        cls, space: Space, trainables: Trainables, corpus: Corpus, seed: int, block: int = 0
    ) -> "Problem":
        """Settles `test: auto`: nested where a holdout would be rough, if the data allows it.

        A split by window deals out `block` samples at a time, by default the longest window's.
        """
        wanted = space.split
        share, gain = space.augment.settled(len(corpus.sources[0]))  # stored, to outlast a default
        augment = space.augment.model_copy(update={"share": share, "gain": gain})
        space = space.model_copy(update={"augment": augment})
        if wanted.by == "source" and space.test != "none":  # each source is the test in turn
            space = space.model_copy(update={"test": "nested"})
        settings = [each for lane in space.lanes().values() for each in lane.covering_settings()]
        plan = Plan(
            by=wanted.by,
            n_folds=wanted.folds if isinstance(wanted.folds, int) else None,
            test_fraction=0 if space.test in ("none", "nested") else wanted.test_fraction,
            seed=wanted.seed,
            per_patient=wanted.per_patient,
            block=block or max(divide(setting)[0].length(corpus) for setting in settings),
            nested=space.test == "nested",
        )
        split = make_split(corpus, plan)
        if space.test == "auto":
            split = nested_if_rough(corpus, plan, split)
            space = space.model_copy(update={"test": "nested" if split.outer else "holdout"})
        return cls(space, trainables, corpus, split, seed)

    def of_search(self, outer: int | None) -> "Problem":
        """That of the search inside an outer fold, with that fold as its test. None is its own."""
        return self if outer is None else self._outer[outer]

    @cached_property
    def _outer(self) -> list["Problem"]:
        return [
            replace(self, split=replace(self.split, folds=folds, final=own, outer=[], sources=None))
            for *folds, own in self.split.outer
        ]

    def at(self, rung: int | None) -> "Problem":
        """None is the full one, and so is the number after the last of `rungs`."""
        return (
            self if rung in (None, len(self.rungs)) else replace(self, rung=self.rungs[rung or 0])
        )

    @property
    def samples_background(self) -> bool:
        return not all(rung.has_all_data for rung in self.rungs)

    @cached_property
    def sample(self) -> BackgroundSample | None:
        if self.rung is None or self.rung.has_all_data:
            return None
        return Stretches(self.corpus, self.split).sample(
            self.rung.background, self.space.split.seed
        )

    def refit_shares(self, n_members: int) -> int:
        return n_members * len(self.split.parts(self.split.final))

    def without_test(self) -> "Problem":
        final = replace(self.split.final, scored=[])
        return replace(self, split=replace(self.split, final=final))

    @cached_property
    def scorer(self) -> Scorer:
        corpus, space = self.corpus, self.space
        is_continuous = space.score_by == "segment" and not self.split.is_leaky
        has_events = corpus.annotated and corpus.task == "detection" and is_continuous
        limit = space.max_false_alarms
        return Scorer(corpus, self.split, space.metric, has_events, limit, self.sample)

    def examples(self, options: WindowOptions) -> Examples:
        hours, share = self.space.labels.training_hours, self.augmentation.share
        score_by, ends = self.space.score_by, self.scores_ends
        return Examples(self.corpus, self.split, options, score_by, hours, share, self.sample, ends)

    @property
    def edition(self) -> int:
        return min(each.edition for each in self.trainables.values())

    @property
    def scores_ends(self) -> bool:
        """Whether a last window ends with each labelled segment."""
        return self.edition > 2 and not self.corpus.annotated and self.space.score_by == "segment"

    @cached_property
    def augmentation(self) -> Augmentation:
        share, gain = self.space.augment.settled(len(self.corpus.sources[0]))
        may_lack = self.corpus.may_lack
        return Augmentation(share if may_lack or gain > 1 else 0.0, may_lack, gain)

    def trainable_of(self, setting: Mapping[str, Any]) -> Trainable:
        family = self.space.family_of(setting)
        return self.trainables[(self.space.families[family] if family else self.space).trainable]

    def resolve(self, setting: dict[str, Any]) -> Resolved:
        trainable = self.trainable_of(setting)
        if self.space.families:
            setting = {name: value for name, value in setting.items() if name != FAMILY}
        options, params = divide({"highpass": self.corpus.highpass} | setting)
        if self.rung and self.rung.epochs < 1 and (epochs := trainable.epochs(params)):
            params["epochs"] = math.ceil(epochs * self.rung.epochs)
        return Resolved(trainable, options, params)

    def nodes(self, setting: dict[str, Any]) -> list[Node]:
        trainable, options, params = self.resolve(setting)
        return trainable.nodes(params, signal_spec(self.corpus, options))

    def steps(self, setting: dict[str, Any]) -> dict[str, PlannedStep]:
        """As the driver plans with them. Code that has no cached steps counts as one step."""
        if (key := identity(setting)) not in self._plans:
            if len(self._plans) >= _MOST_PLANS:
                del self._plans[next(iter(self._plans))]
            self._plans[key] = {"model": PlannedStep("", "model", False, False)}
            with suppress(Exception):  # a setting that cannot work is for its trial to report
                trainable, options, _ = self.resolve(setting)
                if trainable.has_steps:
                    signal = digest(options.model_dump(), trainable.centres_windows)
                    self._plans[key] = plan_steps(self.nodes(setting), signal, lambda _: "fold")
        return self._plans[key]

    @cached_property
    def _plans(self) -> dict[Hashable, dict[str, PlannedStep]]:
        return {}

    def describe(self) -> str:
        corpus, split, space = self.corpus, self.split, self.space
        searched = ", ".join(space.families) or Path(space.trainable).name
        test = " and a test" if split.final.scored else ", nested" if split.outer else ""
        return (
            f"{searched} on {len(corpus.entries)} recordings ({corpus.task}), "
            f"split by {split.by} into {len(split.folds)} folds{test}."
        )

    def to_dict(self) -> dict[str, Any]:
        """All but the space and the seed, which the sweep's definition holds."""
        return {
            "corpus": self.corpus.to_dict(),
            "split": self.split.to_dict(),
            "functions": {n: asdict(t.function) for n, t in self.trainables.items() if t.function},
            "rungs": [*map(asdict, self.rungs)],
            "starts": self.starts,
            "edition": self.edition,
            "defaults": {name: each.defaults() for name, each in self.trainables.items()},
            "checkpoints": {
                name: [asdict(each) for each in trainable.checkpoints.values()]
                for name, trainable in self.trainables.items()
            },
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any], space: Space, seed: int) -> "Problem":
        functions = {name: UserFunction(**each) for name, each in stored["functions"].items()}
        names = [lane.trainable for lane in space.lanes().values()]
        trainables = {}
        for name in names:
            saved = stored.get("checkpoints", {}).get(name, ())
            checkpoints = {each["name"]: Checkpoint(**each) for each in saved}
            trainables[name] = Trainable(
                name, functions.get(name), checkpoints=checkpoints, edition=stored.get("edition", 1)
            )
        corpus, split = Corpus.from_dict(stored["corpus"]), Split.from_dict(stored["split"])
        rungs = [Rung(**each) for each in stored.get("rungs", ())]
        return cls(space, trainables, corpus, split, seed, rungs, starts=stored.get("starts", ()))


def find_trainables(
    space: Space, given: Mapping[str, Callable[..., Any]] | None = None, beside: Path = Path()
) -> Trainables:
    """`given` holds the functions that were given in Python, under their names in the space."""
    checkpoints: dict[str, list[Any]] = {}
    for lane in space.lanes().values():
        param = lane.params.get(CHECKPOINT)
        checkpoints.setdefault(lane.trainable, []).extend(param.extremes() if param else ())
    return {
        name: Trainable(name, UserFunction.given(name, given[name], space.files))
        if given and name in given
        else Trainable.find(name, space.files, own, beside)
        for name, own in checkpoints.items()
    }


def signal_spec(corpus: Corpus, options: WindowOptions) -> SignalSpec:
    return SignalSpec(corpus.sfreq, tuple(corpus.channels), options.length(corpus))


def divide(setting: dict[str, Any]) -> tuple[WindowOptions, dict[str, Any]]:
    """How a setting prepares windows, and the parameters that are left for the trainable."""
    common = {name: setting[name] for name in WindowOptions.model_fields if name in setting}
    own = {name: value for name, value in setting.items() if name not in common}
    return validated(WindowOptions, common, "A space"), own
