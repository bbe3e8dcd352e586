import random
from contextlib import suppress

import pytest

from eegsweep import InputError
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._space import Space

TEXT = """
params: {window: 2}
families:
  baseline:
  narrow: {space: mmff, params: {heads: [4, 5]}}
  mine:
    trainable: mine.py:build
    params:
      depth: [1, 2]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "space.yaml").write_text(TEXT)
    return tmp_path / "space.yaml"


def test_families_are_shipped_changed_or_ones_own(file):
    space = load_space(file)
    lanes = space.lanes()
    assert lanes["baseline"].params["classifier"] == load_space("baseline").params["classifier"]
    assert lanes["narrow"].first_setting()["heads"] == 4
    assert lanes["mine"].trainable == f"{file.parent}/mine.py:build"
    assert lanes["mine"].first_setting() == {"family": "mine", "depth": 1, "window": 2}
    assert Space.from_dict(space.to_dict()) == space
    (printed := file.with_name("printed.yaml")).write_text(space.to_yaml())
    assert load_space(printed) == space


def test_overrides_reach_the_families_that_they_name(file):
    changes = ["params.depth=7", "params.notch=50", "families.narrow.params.l1=1", "metric=auc"]
    settings = {n: s.first_setting() for n, s in load_space(file, changes).lanes().items()}
    assert [name for name in settings if "depth" in settings[name]] == ["mine"]
    assert {setting["notch"] for setting in settings.values()} == {50}
    assert settings["narrow"]["l1"] == 1
    assert list(load_space(file, ["families=[mine, mmff]"]).families) == ["mine", "mmff"]
    assert list(load_space(file, ["families.narrow=false"]).families) == ["baseline", "mine"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("families=[mmf]", "Did you mean 'mmff'"),
        ("families=[]", "no family"),
        ("families=baseline, mine", r"like \[baseline, rocket\]"),
        ("families.narow.params.l1=1", "Did you mean 'narrow'"),
        ("families.mine=3", "is no family"),
        ("params.dept=1", "no family lists the parameter dept"),
        ("sampler=grid", "tpe or random"),
        ("families.mine.params.family=1", "kept for the trial's family"),
        ("limits.parameter=5", "Did you mean 'parameters'"),
        ("limits.parameters=0", "above 0"),
        ("objectives=speed", "is no cost"),
    ],
)
def test_a_mistake_is_named(file, change, cause):
    with pytest.raises(InputError, match=cause):
        load_space(file, [change])


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[1, 2]", "[1, 1]", r"family mine, line 9: params\.depth"),
        ("[4, 5]", "[4, 4]", r"family narrow, line 5: params\.heads"),
        ("space: mmff", "space: mmf", "line 5: the family 'mmf'"),
        ("window: 2", "window: [2, 2]", r"line 2: params\.window"),
        ("window: 2", "widow: 2", "line 2: no family lists"),
        ("families:", "trainable: tsfa\nfamilies:", "line 3: 'tsfa' would never be trained"),
    ],
)
def test_a_fault_in_the_file_gives_its_line(file, right, wrong, message):
    file.write_text(TEXT.replace(right, wrong))
    with pytest.raises(InputError, match=message):
        load_space(file)


@pytest.mark.parametrize("path", ["sub/base.yaml", r"sub\base.yaml", "~/sub/base.yaml"])
def test_a_familys_file_is_found_as_a_trainables_is(file, path, monkeypatch):
    monkeypatch.setenv("HOME", str(file.parent))
    (file.parent / "sub").mkdir()
    (file.parent / "sub/base.yaml").write_text("trainable: base.py:build")
    file.write_text(f"families:\n  own:\n    space: {path}")
    assert load_space(file).families["own"].trainable == f"{file.parent}/sub/base.py:build"


def test_any_shape_of_family_gives_a_space_or_an_input_error():
    rng = random.Random(0)
    values = [None, False, 3, "x", "baseline", [], [1], ["baseline"], {}, {"a": 1}, {"a": [1, 2]}]
    keys = ["space", "trainable", "params", "first", "description"]
    paths = ["families", "families.f", "params", "params.a", "first", "first.a", "trainable"]
    paths += [f"families.f.{key}" for key in (*keys, "params.a", "metric", "families")]
    loaded = 0
    for _ in range(400):
        family = {"trainable": "baseline"} | {k: rng.choice(values) for k in rng.sample(keys, 1)}
        changes = {path: rng.choice(values) for path in rng.sample(paths, rng.randint(0, 2))}
        with suppress(InputError):
            space = load_space({"families": {"f": family}}, changes)
            assert Space.from_dict(space.to_dict()).to_dict() == space.to_dict()
            assert all(lane.first_setting() is not None for lane in space.lanes().values())
            loaded += 1
    assert loaded > 20
