import itertools
import json

import pytest
from hypothesis import assume, given, settings, strategies as st

from eegsweep._errors import InputError
from eegsweep.search_spaces._params import Choices, Range
from eegsweep.search_spaces._space import Space
from eegsweep.search_spaces._values import identity


def space_of(params, **rest):
    return Space.from_dict({"trainable": "toy", "params": params, **rest})


@pytest.mark.parametrize(
    ("param", "values"),
    [
        (Range(1, 3), [1, 2, 3]),
        (Range(1, 8, step=3), [1, 4, 7]),
        (Range(0, 0.3, step=0.1), [0.0, 0.1, 0.2, 0.3]),
        (Range(0, 1, step=0.4), [0.0, 0.4, 0.8]),
        (Range(1.0, 2, step=1), [1.0, 2.0]),
    ],
)
def test_a_stepped_range_has_exact_values(param, values):
    assert repr(list(param.values())) == repr(values)
    assert param.extremes() == [values[0], values[-1]]
    assert param.count() == len(values)
    assert all(map(param.contains, values))
    assert not any(map(param.contains, [values[0] + 0.05, values[-1] + 1, True, "1", None]))


def test_one_and_true_are_different_choices():
    assert Choices([1, [2]]).contains(1.0)
    assert Choices([1, [2]]).contains([2.0])
    assert not Choices([1, [2]]).contains(True)
    assert Choices([1, True]).count() == 2


def test_the_first_setting_fills_in_what_is_left_out():
    params = {
        "given": {"low": 1, "high": 9},
        "choice": ["b", "a"],
        "linear": {"low": 0.0, "high": 3},
        "log": {"low": 1, "high": 100, "log": True},
        "inactive": {"value": 1, "when": {"choice": "a"}},
        "constant": None,
    }
    setting = space_of(params, first={"given": 2.0}).first_setting()
    assert repr(setting) == repr(
        {"given": 2, "choice": "b", "linear": 1.5, "log": 10, "constant": None}
    )


def test_a_huge_grid_is_counted_and_begun_without_being_built():
    params = {f"p{n}": [False, True] for n in range(40)}
    params |= {f"c{n}": {"low": 1, "high": 10**9, "when": {f"p{n}": True}} for n in range(40)}
    space = space_of(params)
    assert space.size() == (1 + 10**9) ** 40
    assert [cell.get("c39") for cell in itertools.islice(space.grid(), 3)] == [None, 1, 2]


@st.composite
def conditional_spaces(draw):
    values = st.sampled_from([None, True, 1, 2.5, "a", [1, 2]])
    specs, domains = {}, {}
    for name in "abcde"[: draw(st.integers(1, 5))]:
        parents = draw(st.lists(st.sampled_from(list(domains)), max_size=2)) if domains else []
        when = {p: draw(st.lists(st.sampled_from(domains[p]), min_size=1)) for p in parents}
        if draw(st.booleans()):
            domains[name] = draw(st.lists(values, min_size=1, max_size=3, unique_by=repr))
            specs[name] = {"choices": domains[name], "when": when}
        else:
            domains[name] = [2, 3, 4]
            specs[name] = {"low": 2, "high": 4, "when": when}
    cells = set()
    for combination in itertools.product(*domains.values()):
        cell = {}
        for name, value in zip(domains, combination, strict=True):
            conditions = specs[name]["when"].items()
            if all(p in cell and repr(cell[p]) in map(repr, wanted) for p, wanted in conditions):
                cell[name] = value
        cells.add(identity(cell))
    return {name: specs[name] for name in draw(st.permutations(list(specs)))}, cells


def all_are_reachable(specs, cells):
    return {name for cell in cells for name, _ in cell} == set(specs)


@settings(max_examples=150)
@given(conditional_spaces())
def test_grid_size_and_cover_agree_with_brute_force(case):
    specs, cells = case
    if not all_are_reachable(specs, cells):
        with pytest.raises(InputError, match="never active"):
            space_of(specs)
        return
    space = space_of(specs)
    grid = list(map(identity, space.grid()))
    assert set(grid) == cells
    assert len(grid) == space.size() == len(cells)

    cover = list(map(identity, space.covering_settings()))
    extremes = {(n, identity(v)) for n, param in space.params.items() for v in param.extremes()}
    assert set(cover) <= cells
    assert extremes <= set().union(*cover)
    assert len(cover) <= len(extremes) + 1


@given(conditional_spaces())
def test_a_space_survives_json_in_order(case):
    assume(all_are_reachable(*case))
    space = space_of(case[0], first={})
    again = Space.from_dict(json.loads(json.dumps(space.to_dict())))
    assert repr(again) == repr(space)
    assert list(again.params) == list(case[0])
