import pytest

from eegsweep import InputError
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._starts import shipped_starts


def test_auto_starts_from_settings_that_keep_to_the_space_as_it_is_changed():
    starts = shipped_starts(load_space("auto"))
    assert len(starts) >= 3
    family = starts[0]["family"]
    narrowed = shipped_starts(load_space("auto", {"families": [family], "params.window": 3}))
    assert {(each["family"], each["window"]) for each in narrowed} == {(family, 3)}
    assert shipped_starts(load_space("auto", {"starts": False})) == []


def test_a_space_without_families_has_no_shipped_starts():
    with pytest.raises(InputError, match="Use first"):
        load_space("baseline", {"starts": True})
