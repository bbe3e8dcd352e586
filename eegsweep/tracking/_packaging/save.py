"""Wrap a stored model as an MLflow pyfunc."""

import shutil
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from eegsweep.tracking._packaging.rehearsal import PACKAGE, Rehearsal
from eegsweep.tracking._packaging.requirements import Needs, pinned
from eegsweep.tracking._session import mlflow_session
from eegsweep.trainables import StoredModel


@mlflow_session()
def save_pyfunc(
    model_folder: Path, destination: Path, name: str = "stored", also: Sequence[str] = ()
) -> None:
    """Raises InputError if the model would not run where it is sent.

    `name` is that of its folder among the artifacts. `also` are further packages to require.
    """
    model = StoredModel.read(model_folder)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder).resolve()
        # Its sample is patients' EEG, which stays in the home.
        replace(model, sample=None).save(scratch / name)
        rehearsal = Rehearsal(model, scratch)
        needs = rehearsal.needs(scratch / name)
        listed = replace(needs, requirements=sorted({*needs.requirements, *map(pinned, also)}))
        _save(model, scratch / name, listed, scratch / "packaged")
        rehearsal.check(scratch / "packaged", needs)
        shutil.copytree(
            scratch / "packaged", destination, ignore=shutil.ignore_patterns("__pycache__")
        )


def _save(model: StoredModel, model_folder: Path, needs: Needs, destination: Path) -> None:
    import mlflow.pyfunc
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema, TensorSpec

    patients = sorted({member.patient for member in model.members if member.patient})
    signature = ModelSignature(
        inputs=Schema([TensorSpec(np.dtype(np.float64), (-1, len(model.channels), -1))]),
        outputs=Schema([ColSpec("double", name) for name in model.classes]),
        params=ParamSchema([ParamSpec("patient", "string", "")]),
    )
    # MLflow lets a tensor have one dtype, and has no public way to leave the check to the model.
    signature._is_signature_from_type_hint = True
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"mlflow\.")  # advice on hints and examples
        mlflow.pyfunc.save_model(
            str(destination),
            python_model=str(Path(__file__).with_name("pyfunc.py")),
            artifacts={"model": str(model_folder)},
            code_paths=[str(each) for each in (PACKAGE, *needs.code)],
            signature=signature,
            pip_requirements=needs.requirements,
            metadata={
                "classes": model.classes,
                "channels": model.channels,
                "sfreq": model.sfreq,
                "window_samples": max(member.window_samples for member in model.members),
                "task": model.task,
                "event_rule": asdict(model.rule) if model.rule else None,
                "patients": patients,
                "unit": "microvolts",
            },
        )


def stored_model_in(folder: Path) -> Path | None:
    """The stored model's folder, in a pyfunc's folder or given directly."""
    found = [*folder.glob("model.json"), *folder.glob("artifacts/*/model.json")]
    return found[0].parent if found else None
