from ._around import grid_around as grid_around
from ._conditions import (
    requirements as requirements,
    setting_with as setting_with,
    settings as settings,
)
from ._load import load_space as load_space, shipped_spaces as shipped_spaces
from ._overrides import parse_overrides as parse_overrides
from ._papers import (
    Experiment as Experiment,
    Paper as Paper,
    load_paper as load_paper,
    papers as papers,
)
from ._params import Choices as Choices, Param as Param, Range as Range
from ._space import FAMILY as FAMILY, MAX_SEEDS as MAX_SEEDS, Space as Space
from ._starts import (
    Known as Known,
    setting_from as setting_from,
    settings_from as settings_from,
    shipped_starts as shipped_starts,
)
from ._typed import parse_setting as parse_setting, parse_values as parse_values
from ._values import Setting as Setting, identity as identity, is_number as is_number, show as show
from ._yaml import read_yaml as read_yaml
