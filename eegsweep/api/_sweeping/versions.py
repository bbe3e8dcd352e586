"""The releases that a sweep runs on."""

import platform
from importlib.metadata import version

_LIBRARIES = ("eegsweep", "mlflow", "numpy", "optuna", "ray", "scikit-learn", "scipy", "torch")


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _LIBRARIES}}
