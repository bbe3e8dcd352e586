"""The public API says what it takes and what it returns."""

import ast
import inspect
import re
import subprocess
import sys
from typing import get_args, get_origin, is_typeddict

import pytest

import eegsweep
from tests.public_api import FUNCTIONS
from tests.result_types import faults, typed_dicts_in

TYPES = [name for name in eegsweep.__all__ if is_typeddict(getattr(eegsweep, name))]


def sections(documented):
    _, *parts = re.split(r"^(\w+):\n", inspect.getdoc(documented), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    return re.findall(r"^    (\w+): \S", section, flags=re.MULTILINE)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_result_errors_and_use(name):
    found = sections(FUNCTIONS[name])
    arguments = [each for each in inspect.signature(FUNCTIONS[name]).parameters if each != "self"]
    assert entries(found.pop("Args", "")) == arguments
    assert list(found) == ["Returns", "Raises", "Examples"]
    assert set(entries(found["Raises"])) in ({"InputError"}, {"InputError", "SweepError"})
    assert f"{name}(" in found["Examples"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_result_is_no_plain_dict_and_its_types_are_exported(name):
    result = inspect.signature(FUNCTIONS[name]).return_annotation
    item = get_args(result)[0] if get_origin(result) is list else result
    assert item not in (dict, inspect.Signature.empty)
    assert get_origin(item) is not dict
    for kind in typed_dicts_in(result):
        assert getattr(eegsweep, kind.__name__) is kind


@pytest.mark.parametrize("name", TYPES)
def test_a_result_type_documents_each_of_its_keys(name):
    kind = getattr(eegsweep, name)
    # From the source, because a TypedDict forgets which of its keys are inherited.
    [definition] = ast.parse(inspect.getsource(kind)).body
    keys = [line.target.id for line in definition.body if isinstance(line, ast.AnnAssign)]
    assert entries(sections(kind)["Attributes"]) == keys


def test_the_result_types_load_nothing_heavy():
    script = f"import sys, eegsweep; [getattr(eegsweep, n) for n in {TYPES}]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "eegsweep._results.sweeps" in loaded
    assert not {"numpy", "pydantic", "ray", "mlflow"} & set(loaded)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lable": "a"}, "result has undeclared lable"),
        ({"probabilities": {"a": "1"}}, "result['probabilities']['a'] is str, not float"),
        ({"events": [{"onset": 1, "duration": 2.0}]}, "result['events'][0] lacks confidence"),
        ({"file": 3}, "result['file'] is int, not str"),
    ],
)
def test_the_check_of_results_finds_a_fault(change, fault):
    sound = {"file": None, "label": "a", "probabilities": {"a": 1.0}}
    sound |= {"passed_over": 0.0, "unfamiliar": False, "warnings": []}
    assert faults(sound, eegsweep.RecordingPrediction) == []
    assert fault in faults(sound | change, eegsweep.RecordingPrediction)
