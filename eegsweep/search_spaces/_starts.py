"""Settings that did well elsewhere, as settings of the space at hand."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from eegsweep._files import read_json
from eegsweep.search_spaces._conditions import setting_with
from eegsweep.search_spaces._space import FAMILY, Space
from eegsweep.search_spaces._values import Setting, identity


class Known(NamedTuple):
    """A method's setting that did well elsewhere: in the portfolio or in an earlier sweep."""

    family: str | None
    trainable: str
    params: dict[str, Any]


def shipped_starts(space: Space) -> list[Setting]:
    """The portfolio of `python -m benchmarks.replay.portfolio`, for families of the same names."""
    listed = read_json(Path(__file__).with_suffix(".json")) if space.starts else []
    known = [Known(**each) for each in listed]
    return settings_from([each for each in known if each.family in space.families], space)


def settings_from(known: Iterable[Known], space: Space) -> list[Setting]:
    settings = [setting_from(each, space) for each in known]
    return list({identity(each): each for each in settings if each is not None}.values())


def setting_from(known: Known, space: Space) -> Setting | None:
    """It keeps those of its values that the space has. None if the space lacks its trainable."""
    own, lanes = {k: v for k, v in known.params.items() if k != FAMILY}, space.lanes()
    held = {
        name: {
            k: p.canonical(own[k])
            for k, p in lane.params.items()
            if k in own and p.contains(own[k])
        }
        for name, lane in lanes.items()
        if lane.trainable == known.trainable
    }
    if not held:
        return None
    name = known.family if known.family in held else max(held, key=lambda each: len(held[each]))
    return setting_with(lanes[name].params, lanes[name].first_setting() | held[name])
