"""Wrap a stored model as an MLflow pyfunc."""

import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np

from eegsweep.trainables import StoredModel

_PACKAGE = Path(__file__).parent.parent
_NEEDED_TO_PREDICT = (
    "cloudpickle",
    "lazy-loader",
    "mlflow",
    "mne",
    "numba",
    "numpy",
    "pandas",
    "pydantic",
    "pyriemann",
    "pywavelets",
    "scikit-learn",
    "scipy",
    "torch",
)


def save_pyfunc(model_folder: Path, destination: Path) -> None:
    import mlflow.pyfunc
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema, TensorSpec

    model = StoredModel.read(model_folder)
    patients = sorted({member.patient for member in model.members if member.patient})
    signature = ModelSignature(
        inputs=Schema([TensorSpec(np.dtype(np.float64), (-1, len(model.channels), -1))]),
        outputs=Schema([ColSpec("double", name) for name in model.classes]),
        params=ParamSchema([ParamSpec("patient", "string", "")]),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"mlflow\.")  # advice on hints and examples
        mlflow.pyfunc.save_model(
            str(destination),
            python_model=str(Path(__file__).with_name("_pyfunc.py")),
            artifacts={"model": str(model_folder)},
            code_paths=[str(_PACKAGE)],
            signature=signature,
            # Without a build's suffix, such as +cpu, which other machines could not install.
            pip_requirements=[f"{n}=={version(n).partition('+')[0]}" for n in _NEEDED_TO_PREDICT],
            metadata={
                "classes": model.classes,
                "channels": model.channels,
                "sfreq": model.sfreq,
                "window_samples": max(member.window_samples for member in model.members),
                "task": model.task,
                "patients": patients,
                "unit": "microvolts",
            },
        )


def stored_model_in(folder: Path) -> Path | None:
    """The stored model's folder, in a pyfunc's folder or given directly."""
    found = [*folder.glob("model.json"), *folder.glob("artifacts/*/model.json")]
    return found[0].parent if found else None
