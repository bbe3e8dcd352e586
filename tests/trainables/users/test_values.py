"""A parameter reaches the user's function as it was meant, or there is a warning."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import given, settings, strategies as st

from eegsweep import InputError
from eegsweep._wording import rounded
from eegsweep.api._sweeping.parameters import parameter_warnings, values_to_check
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._params import parse_param
from eegsweep.search_spaces._yaml import read_yaml
from eegsweep.trainables._graph.step import SignalSpec
from eegsweep.trainables._users.hints import Hint, hints_of
from eegsweep.trainables._users.values import as_meant, disagreements
from tests.support import run_trial, worker_for
from tests.trainables.users.support import CONSTANT, posed


def outcome(signature, written):
    """The values as they arrive, and the warnings. Alike for annotations that are text."""
    found = []
    for top in ("", "from __future__ import annotations\n"):
        exec(f"{top}from typing import *\ndef build({signature}): pass", names := {})
        hints, param = hints_of(names["build"]), parse_param(read_yaml(written)[0])
        values = [as_meant({"x": value}, hints)["x"] for value in param.extremes()]
        found.append(
            (repr(values), " ".join(disagreements("x", values_to_check(param), hints, "build()")))
        )
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("signature", "written", "values"),
    [
        ("x: bool", "[yes, no, On, OFF, n, 'false']", [True, False, True, False, False, False]),
        ("x=False", "[yes, no]", [True, False]),
        ("**x: bool", "no", [False]),
        ("x: Optional[bool] = None", "[no, None, null]", [False, None, None]),
        ("x: int = None", "[none, 3]", [None, 3]),
        ("x: str", "[no, none, '1']", ["no", "none", "1"]),
        ("x='on'", "[on, off]", ["on", "off"]),
        ("x: Literal['on', 'off']", "[on, off]", ["on", "off"]),
        ("x: Literal['auto', False]", "[auto, no]", ["auto", False]),
        ("x", "[1, 0.5, 1.0, sqrt, null]", [1, 0.5, 1.0, "sqrt", None]),
        ("x=1", "[1, 1.0, sqrt, null]", [1, 1.0, "sqrt", None]),
        ("x: float", "[1, 1.0]", [1, 1.0]),
        ("x: list[bool]", "{value: [yes, no]}", [[True, False]]),
        ("x=(True, False)", "{value: [no, no]}", [(False, False)]),
        ("x: tuple[int, bool]", "{value: [1, no]}", [(1, False)]),
        ("x: Sequence[dict[str, bool]]", "{value: [{a: off}]}", [[{"a": False}]]),
        ("x={'a': True, 'b': 'on'}", "{value: {a: off, b: off}}", [{"a": False, "b": "off"}]),
        ("x: dict[int, float] | None", "{value: {0: 1, 1: 5}}", [{0: 1, 1: 5}]),
        ("x: Callable", "relu", ["relu"]),
    ],
)
def test_what_is_plain_arrives_with_no_warning(signature, written, values):
    assert outcome(signature, written) == (repr(values), "")


DISAGREEMENTS = [
    ("x", "[yes, no]", "any text counts as true"),
    ("x=None", "off", "any text counts as true"),
    ("**x", "{value: {a: [1, no]}}", "x.a[1] reaches build() as the text 'no'"),
    ("x=3", "None", "write null"),
    ("x: bool", "maybe", "asks for bool. Write true or false"),
    ("x: int", "1e3", "as 1000.0, which asks for int. Write 1000."),
    ("x: int", "true", "asks for int"),
    ("x: int", "null", "asks for int"),
    ("x: int", "{low: 1.0, high: 9}", "asks for int"),
    # Numbers, or what only looks like one.
    ("x=0.5", "{low: 0, high: 1}", "whole numbers only"),
    ("x: float", "'0.1'", "without quotes"),
    ("x=0.1", "1/3", "For a number"),
    ("x: str", "010", "as 10, which asks for str. Put text in quotes"),
    ("x: list[int]", "[64, 32]", "{value: [64, 32]}"),
    ("x=(8, 4)", "[64, 32]", "{value: [64, 32]}"),
    ("x=8", "{value: [1]}", "default of type int"),
    ("x: list[int]", "{value: [1, 2.5]}", "x[1] reaches build() as 2.5"),
    ("x", "[(1, 2), (3, 4)]", "For a tuple"),
    ("x", "{value: {0: 1, 1: 5}}", "A key of x reaches build() as the text '0'"),
    ("x: Literal['a', 'b']", "c", "asks for Literal['a', 'b']"),
]


@pytest.mark.parametrize(("signature", "written", "said"), DISAGREEMENTS)
def test_a_disagreement_is_warned_of(signature, written, said):
    assert said in outcome(signature, written)[1]


SCALARS = st.sampled_from([None, True, 0, 1, 1.0, 2.5, "no", "none", "sqrt", "1"])
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from("a1"), inner)
)


def type_of(value):
    if isinstance(value, list | dict):
        members = value.values() if isinstance(value, dict) else value
        *_, item = itertools.accumulate(map(type_of, members), lambda a, b: a | b, initial=int)
        return dict[str, item] if isinstance(value, dict) else list[item]
    return type(value)


@settings(max_examples=60, derandomize=True)
@given(VALUES)
def test_a_value_of_the_declared_type_is_neither_changed_nor_doubted(value):
    hints = {"x": Hint.declared(type_of(value))}
    assert repr(as_meant({"x": value}, hints)["x"]) == repr(value)
    assert disagreements("x", [value], hints, "build()") == []


def test_a_switch_is_off_in_the_trial_but_for_an_earlier_sweep(tmp_path):
    code = CONSTANT.replace("build():", "build(x=False, y=0, noise=0):\n    global X; X = x")
    code += "def answer(): return 0.75 if X else 0.25"
    problem = posed(tmp_path, {"mine.py": code}, params={"x": "no", "y": "no", "noise": 0.1})
    scored = run_trial(worker_for(problem, tmp_path), {"x": "no"})
    assert (scored.predictions.probabilities[0, 0], scored.record.params) == (0.25, {"x": "no"})
    as_text, of_windows = parameter_warnings(problem.space, problem.trainables)
    assert as_text.startswith("y reaches build() as the text 'no'")
    assert of_windows.startswith("noise sets eegsweep's windows, and never reaches build()")
    earlier = replace(problem.resolve({}).trainable, edition=2)
    assert earlier.nodes({"x": "no"}, SignalSpec(1.0, ("C",), 8))[0].step.params == {"x": "no"}


def test_1_and_1_point_0_are_two_choices_with_conditions_of_their_own():
    params = {"x": [1, 1.0, 2], "y": {"value": 0, "when": {"x": [1.0, 2.0]}}}
    space = load_space(
        {"trainable": "mine.py:build", "params": params, "first": {"x": 1.0}}, ["trials=3"]
    )
    assert repr(list(space.grid())) == repr([{"x": 1}, {"x": 1.0, "y": 0}, {"x": 2, "y": 0}])
    assert (space.size(), repr(space.first_setting()["x"]), rounded(1.0, 3)) == (3, "1.0", "1.0")


@pytest.mark.parametrize(("trainable", "name"), [("mmff", "heads"), ("mine.py:build", "window")])
def test_they_are_one_where_nothing_could_tell_them_apart(trainable, name):
    with pytest.raises(InputError, match=r"4\.0 is listed twice"):
        load_space({"trainable": trainable, "params": {name: [4, 4.0]}})
