"""Hyperparameter and model search for EEG seizure classification.

The public API is what this module and `eegsweep.features` export. Each name is imported when it
is first used, so that `import eegsweep` costs nothing and a served model never loads Ray.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eegsweep._errors import InputError, SweepError
from eegsweep._moved import keep_old_paths

keep_old_paths()

if TYPE_CHECKING:
    from eegsweep.api import (
        compare,
        demo,
        describe_data,
        download,
        export,
        leakage,
        list_spaces,
        list_sweeps,
        load_model,
        node,
        predict,
        promote,
        reproduce,
        resume,
        rollback,
        run,
        serve,
        show,
        show_space,
        simulate,
        trials,
        ui,
        write_report,
    )
    from eegsweep.trainables import Model

_EXPORTS = {
    "api._compare": ("compare",),
    "api._datasets": ("describe_data", "download", "simulate"),
    "api._demo": ("demo",),
    "api._inspect": ("list_sweeps", "show", "ui"),
    "api._leakage": ("leakage",),
    "api._node": ("node",),
    "api._predict": ("load_model", "predict"),
    "api._promote": ("promote", "rollback"),
    "api._report": ("export", "trials", "write_report"),
    "api._reproduce": ("reproduce",),
    "api._run": ("resume", "run"),
    "api._serve": ("serve",),
    "api._spaces": ("list_spaces", "show_space"),
    "trainables._fitted.model": ("Model",),
}

__all__ = [
    "InputError",
    "Model",
    "SweepError",
    "compare",
    "demo",
    "describe_data",
    "download",
    "export",
    "leakage",
    "list_spaces",
    "list_sweeps",
    "load_model",
    "node",
    "predict",
    "promote",
    "reproduce",
    "resume",
    "rollback",
    "run",
    "serve",
    "show",
    "show_space",
    "simulate",
    "trials",
    "ui",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name == "features":
        return import_module(f"{__name__}.features")
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "features"]
