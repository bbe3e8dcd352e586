import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from eegsweep._errors import InputError
from eegsweep.search_spaces._file import MAX_FILE_BYTES
from eegsweep.search_spaces._load import load_space, shipped_spaces
from eegsweep.search_spaces._params import PARAM_KEYS, Choices, Constant, Range
from eegsweep.search_spaces._space import Space, SplitOptions
from eegsweep.search_spaces._values import identity

SAMPLE = """\
trainable: toy
description: λ and heads
stages: [[fusion], [heads, share]]
params:
  share: {value: 0.5, when: {heads: 5}}
  heads: {choices: [4, 5, 6], when: {fusion: [attention, gated]}}
  fusion: [attention, gated, concat]
  l1: {low: 1e-3, high: 0.1, log: true}
first: {heads: 5, l1: 0.05}
"""
MANUAL = Path(__file__).parents[2] / "docs" / "search-spaces.md"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def from_text(text, *overrides, encoding="utf-8"):
        Path("s.yaml").write_bytes(text.encode(encoding))
        return load_space("s.yaml", overrides)

    return from_text


def refusal(call, *arguments):
    with pytest.raises(InputError) as caught:
        call(*arguments)
    message = str(caught.value)
    assert message.count("\n") < 3
    return message


@pytest.mark.parametrize("name", shipped_spaces())
def test_shipped_spaces_load_as_they_print(name, load):
    assert load(load_space(name).to_yaml()) == load_space(name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_read_the_same(load, encoding, line_end):
    space = load(SAMPLE.replace("\n", line_end), encoding=encoding)
    assert space == load(SAMPLE)
    assert space.description == "λ and heads"


def test_pasted_text_reads_the_same(load):
    pasted = SAMPLE.replace("  ", "\xa0\xa0").replace(": ", ":\xa0")
    assert load(f"```yaml\n{pasted}```\n") == load(SAMPLE)


def test_a_code_page_is_guessed_only_where_it_cannot_change_a_trial(load):
    text = "trainable: toy  # µV\ndescription: Détection\n"
    assert load(text, encoding="cp1252").description == "Détection"
    with pytest.raises(InputError, match=r"line 3: params: .* Save it as UTF-8"):
        load(text + "params: {kind: é}", encoding="cp1252")


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e-3", 0.001),
        ("-2E2", -200.0),
        (".5", 0.5),
        ("010", 10),
        ("10_000", 10000),
        ("1:30", "1:30"),
        ("no", "no"),
        ("off", "off"),
        ("none", "none"),
        ("2024-01-02", "2024-01-02"),
        ("'1e-3'", "1e-3"),
        ("'4,5'", "4,5"),
        ("TRUE", True),
        ("null", None),
    ],
)
def test_scalars_mean_what_people_mean(load, written, value):
    in_file = load(f"trainable: toy\nparams:\n  a: {written}")
    overridden = load("trainable: toy", f"params.a={written}")
    for space in (in_file, overridden, load(in_file.to_yaml())):
        assert repr(space.first_setting()["a"]) == repr(value)


def test_switches_empty_sections_and_merges(load):
    space = load(
        "trainable: toy\npruner: none\ntest: none\nsplit:\nparams:\n"
        "  a: &rate {low: 1, high: 9, log: yes}\n  b: {<<: *rate, high: 5}\n"
    )
    assert (space.pruner, space.test, space.split.folds) == ("none", "none", 5)
    assert space.params == {"a": Range(1, 9, log=True), "b": Range(1, 5, log=True)}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("samplr: tpe", "line 2: samplr: Unknown key. Did you mean 'sampler'?"),
        ("folds: 3", "Did you mean 'split.folds'?"),
        ("split:\n  fold: 3", "line 3: split.fold: Unknown key. Did you mean 'folds'?"),
        ("split: {by: patients}", "split.by: 'patients' is not an option. Did you mean 'patient'?"),
        ("split: {folds: 1}", "split.folds: 1 cannot be used. Give a whole number, at least 2"),
        ("split: {seed: true}", "Give a whole number."),
        ("split: {test_fraction: 20}", "Give a number below 1"),
        ("split: patient", "Give keys with values, like {name: value}."),
        ("metric: f1", "Choose from: accuracy, balanced_accuracy"),
        ("trainable: other", "line 2: trainable: The key is already on line 1."),
        ("params: [a]", "params: Expected one 'name: values' a line"),
        ("params:\n  a: []", "line 3: params.a: The list of choices is empty."),
        ("params:\n  a: [1, 1.0]", "1.0 is listed twice"),
        ("params:\n  a: {choices: 4}", "params.a.choices: Expected a list"),
        ("params:\n  a: {low: 1, hihg: 2}", "params.a.hihg: Unknown key. Did you mean 'high'?"),
        ("params:\n  a: {low:1, high: 2}", "Put a space after the colon."),
        ("params:\n  a: {low: 0,5, high: 2}", "Write decimals with a point"),
        ("params:\n  a: 0,5", "line 3: params.a: '0,5' is ambiguous."),
        ("params:\n  a: {low: 1}", "Add high."),
        ("params:\n  a: {low: 1, choices: [1]}", "do not go together"),
        ("params:\n  a: {low: 2, high: 1}", "reversed"),
        ("params:\n  a: {low: 2, high: 2}", "is empty"),
        ("params:\n  a: {low: 0, high: 1, log: true}", "must start above 0"),
        ("params:\n  a: {low: 1, high: 9, log: true, step: 2}", "both log and step"),
        ("params:\n  a: {low: 0, high: 1, step: 0}", "params.a.step: 0 does not fit"),
        ("params:\n  a: {low: 0, high: 1, step: 2}", "params.a.step: 2 does not fit"),
        ("params:\n  a: {low: x, high: 1}", "params.a.low: Expected a number"),
        ("params:\n  a: {low: 0, high: 1e999}", "params.a.high: Infinity cannot be used"),
        ("params:\n  a:\n  - 1\n  - .nan", "line 5: params.a: NaN cannot be used"),
        ("params:\n  kind: [x]\n  b: {value: 1, when: {knd: x}}", "Did you mean 'kind'?"),
        ("params:\n  a: [svm, mlp]\n  b: {value: 1, when: {a: svn}}", "Did you mean 'svm'?"),
        ("params:\n  a: [1, 2]\n  b: {value: 1, when: {a: true}}", "a is never true"),
        ("params:\n  a: {low: 0.0, high: 1}\n  b: {value: 1, when: {a: 1}}", "Give it a step"),
        ("params:\n  a: {value: 1, when: {b: 1}}\n  b: {value: 1, when: {a: 1}}", "a cycle"),
        (
            "params:\n  a: [1, 2]\n  b: {value: 1, when: {a: 1}}\n"
            "  c: {value: 1, when: {a: 2, b: 1}}",
            "line 5: params.c.when: It is never active",
        ),
        ("params: {a: [1, 2]}\nfirst: {a: 3}", "line 3: first.a: a is never 3."),
        ("params: {rate: 1}\nfirst: {rat: 1}", "Did you mean 'rate'?"),
        ("params: {a: [1, 2], b: {value: 1, when: {a: 2}}}\nfirst: {b: 1}", "not active"),
        ("sampler: grid\nparams: {a: {low: 0.0, high: 1}}", "line 3: params.a: The grid sampler"),
        ("sampler: stages\nstages: [[a]]\nparams: {a: {low: 0.0, high: 1}}", "Add a step"),
        ("sampler: stages", "needs stages"),
        ("stages: [a]", "Give a list for each stage"),
        ("stages: [[rat]]\nparams: {rate: 1}", "Did you mean 'rate'?"),
        ("params:\n\ta: 1", "line 3: YAML does not allow a tab here."),
        ("params: {a: [1, 2}", "line 2: This is not valid YAML"),
        ("params: !!python/object:os.stat {}", "Remove the tag."),
        ("params: &loop {a: *loop}", "No complete &loop"),
        ("---\ntrainable: other", "A second document"),
        ("params: " + "[" * 900, "nest at most 20 deep"),
    ],
)
def test_a_fault_names_its_place_and_remedy(load, lines, expected):
    message = refusal(load, f"trainable: toy\n{lines}\n")
    assert message.startswith("s.yaml, line ")
    assert expected in message


def test_faults_of_the_whole_file(load, tmp_path):
    assert "is empty" in refusal(load, "# nothing\n")
    assert "holds no keys" in refusal(load, "- a\n")
    assert "Did you mean 'trainable'?" in refusal(load, "trainabel: toy")
    assert "trainable: The key is missing" in refusal(load, "trials: 3")
    assert "file.py:function" in refusal(load, "trainable: mine.py")
    assert "the limit" in refusal(load, "#" * (MAX_FILE_BYTES + 1))
    assert "Did you mean 'baseline'?" in refusal(load_space, "baselin")
    assert "Did you mean 's.yaml'?" in refusal(load_space, "s.yml")
    assert "cannot be read" in refusal(load_space, tmp_path)
    assert "not a search space" in refusal(load_space, "")


def test_aliases_cannot_expand_without_limit(load):
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 9)}]" for n in range(1, 12)]
    assert "at most 100,000 values" in refusal(load, "\n".join(["l0: &l0 x", *levels]))


def test_a_mapping_may_hold_python_values_and_is_left_alone():
    params = {"a": np.arange(2), "b": (np.float32(0.5), None), "c": range(3)}
    space = load_space({"trainable": "toy", "params": params}, {"params.d": 1, "split.folds": 3})
    assert space.to_dict()["params"] == {"a": [0, 1], "b": [0.5, None], "c": [0, 1, 2], "d": 1}
    assert space.split.folds == 3
    assert list(params) == ["a", "b", "c"]
    assert "params.a: A set" in refusal(load_space, {"trainable": "toy", "params": {"a": {1}}})
    params["loop"] = params
    assert "nest at most" in refusal(load_space, {"trainable": "toy", "params": params})


def test_a_trainable_file_is_found_from_where_it_was_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = Path("spaces/s.yaml")
    file.parent.mkdir()
    file.write_text("trainable: m.py:build")
    assert load_space(file, ["trials=2"]).trainable == f"{tmp_path}/spaces/m.py:build"
    assert load_space(file, ["trainable=m.py:f"]).trainable == f"{tmp_path}/m.py:f"
    assert load_space({"trainable": "m.py:f"}).trainable == f"{tmp_path}/m.py:f"


def test_overrides_reach_any_key(load):
    space = load(SAMPLE, "split.by=patient", "params.l1.high = 0.5", "params.window=4")
    assert space.split == SplitOptions(by="patient")
    assert space.params["l1"] == Range(0.001, 0.5, log=True)
    assert space.params["window"] == Constant(4)


def test_a_replaced_parameter_keeps_its_condition(load):
    when = {"fusion": ["attention", "gated"]}
    assert load(SAMPLE, "params.heads=5").params["heads"] == Constant(5, when=when)
    assert load(SAMPLE, "params.heads=[4,5]").params["heads"] == Choices([4, 5], when=when)
    assert load(SAMPLE, "params.heads={value: 5, when: {}}").params["heads"] == Constant(5)


def test_what_an_override_rules_out_is_dropped(load):
    space = load(SAMPLE, "params.fusion=concat", "params.l1.high=0.01", "sampler=stages")
    assert list(space.params) == ["fusion", "l1"]
    assert (space.first, space.stages) == ({}, [["fusion"]])
    narrowed = load(SAMPLE, "params.fusion=[concat, gated]", "params.heads=[5, 7]")
    assert narrowed.params["heads"].when == {"fusion": ["gated"]}
    assert narrowed.first_setting() == {"fusion": "concat", "l1": 0.05}


def test_overrides_can_complete_a_file(load):
    text = "sampler: grid\nparams: {a: {low: 0.0, high: 1}}"
    assert load(text, "trainable=toy", "params.a.step=0.5").size() == 3


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["split.by"], "has no value"),
        (["params.l1="], "has no value"),
        (["split..by=1"], "no valid key"),
        (["heads=6"], "Did you mean 'params.heads'?"),
        (["split.fold=3"], "Did you mean 'folds'?"),
        (["trainable.x=3"], "trainable has no keys"),
        (["params.heads=4,5"], "Write a list like [4, 5]"),
        (["params.heads=[4"], "not valid YAML"),
        (["params.heads=nan"], "finite number"),
        (["params.l1.high=1e-5"], "reversed"),
        (["params.heads.when.fusion=[gated, gatd]"], "Did you mean 'gated'?"),
        (["params.fusion=concat", "params.heads=6"], "never active"),
        (["first.heads=9"], "heads is never 9"),
        (["sampler=stages", "params.window=[2, 4]"], "in no stage"),
    ],
)
def test_a_bad_override_is_named(load, overrides, expected):
    message = refusal(load, SAMPLE, *overrides)
    assert message.startswith(f"--set '{overrides[-1]}'")
    assert expected in message


@pytest.mark.parametrize(
    ("right", "wrong"), [("{heads: 5, l1", "{heads: 9, l1"), ("gated]}", "gatd]}")]
)
def test_an_override_does_not_hide_a_fault_in_the_file(load, right, wrong):
    message = refusal(load, SAMPLE.replace(right, wrong), "params.fusion=concat")
    assert message.startswith("s.yaml, line ")


_WORDS = st.sampled_from(
    [*Space.model_fields, *SplitOptions.model_fields, *PARAM_KEYS, "heads", "fusion", "l1", "grid"]
)
_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | _WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_WORDS, inner, max_size=3),
    max_leaves=5,
)
_PATHS = st.builds(
    lambda start, rest: start + ".".join(rest),
    st.sampled_from(["", "params.", "params.l1.", "params.heads.", "first.", "split."]),
    st.lists(_WORDS, min_size=1, max_size=2),
)


@settings(max_examples=300)
@given(st.dictionaries(_PATHS, _VALUES, min_size=1, max_size=2))
def test_any_override_gives_a_printable_space_or_an_input_error(tmp_path_factory, overrides):
    file = tmp_path_factory.getbasetemp() / "overridden.yaml"
    file.write_text(SAMPLE, encoding="utf-8")
    try:
        space = load_space(file, overrides)
    except InputError:
        return
    file.write_text(space.to_yaml(), encoding="utf-8")
    assert identity(load_space(file).to_dict()) == identity(space.to_dict())


def test_the_manual_covers_every_key_and_option():
    manual = MANUAL.read_text(encoding="utf-8")
    fields = Space.model_fields | {
        f"split.{k}": field for k, field in SplitOptions.model_fields.items()
    }
    fields |= {f"augment.{k}": f for k, f in fields["augment"].annotation.model_fields.items()}
    del fields["split"], fields["augment"]
    for key, field in fields.items():
        (row,) = re.findall(rf"^\| `{key}` \|.*", manual.partition("## Parameters")[0], re.M)
        options = [option for option in get_args(field.annotation) if isinstance(option, str)]
        assert all(f"`{option}`" in row for option in options)
    assert all(f"{key}:" in manual for key in PARAM_KEYS)


def test_the_manuals_examples_load(load):
    examples = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)
    assert [load(example).size() for example in examples] == [None, 7]


def test_loading_a_space_imports_nothing_heavy():
    code = "import sys, eegsweep.search_spaces._load; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "optuna", "ray", "torch", "mlflow"} & set(imported)
