"""Find braindecode's classifiers."""

import sys
import warnings
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from eegsweep._errors import InputError, suggest

PREFIX = "braindecode:"
INSTALL = "Install it from eegsweep's folder with: pip install '.[braindecode]'"


def classifier(name: str) -> Any:
    known = _registry()
    names = [each for each in known.models_dict if each not in known.non_classification_models]
    if name not in names:
        raise InputError(f"braindecode has no classifier '{name}'. {suggest(name, names)}")
    return known.models_dict[name]


def needs_positions(name: str) -> bool:
    rows = _registry().models_mandatory_parameters
    return any(model == name and "chs_info" in needed for model, needed, _ in rows)


@cache
def _registry() -> Any:
    if not find_spec("braindecode"):
        raise InputError(f"This needs braindecode, which is an optional extra. {INSTALL}")
    with warnings.catch_warnings(action="ignore"):  # of MNE's, about models that are not in use
        _import_torchaudio()
        import_module("braindecode.models")
    return import_module("braindecode.models.util")


def _import_torchaudio() -> None:
    """Its usual build links to CUDA, so its compiled part cannot load beside a CPU-only torch.

    It runs without that part, but has no public way to be told so.
    """
    try:
        import_module("torchaudio")
    except OSError:
        vars(sys.modules["torchaudio._extension.utils"])["_load_lib"] = lambda name: False
        import_module("torchaudio")
