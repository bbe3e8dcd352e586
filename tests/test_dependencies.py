import tomllib
from importlib.metadata import distributions

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = {
    canonicalize_name(name): version
    for name, version in (pin.split("==") for pin in (ROOT / "constraints.txt").read_text().split())
}


def test_every_pin_installs_on_the_oldest_python_that_we_name():
    oldest = PROJECT["requires-python"].removeprefix(">=")
    pinned = [d for d in distributions() if PINS.get(canonicalize_name(d.name)) == d.version]
    needs = {each.name: SpecifierSet(each.metadata.get("Requires-Python", "")) for each in pinned}
    assert needs
    assert [name for name, allowed in needs.items() if oldest not in allowed] == []


def test_every_dependency_has_a_lower_bound_that_its_pin_meets():
    for needed in map(Requirement, PROJECT["dependencies"]):
        assert any(each.operator == ">=" for each in needed.specifier), needed
        assert PINS[canonicalize_name(needed.name)] in needed.specifier
