"""The model as MLflow loads it. This file is copied into every registered model.

It uses only eegsweep's public names, because a process that has already imported a later
release runs it with that release instead of the copy that is shipped beside it.
"""

import numpy as np
import pandas as pd
from mlflow import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel, PythonModelContext

import eegsweep


class SeizureModel(PythonModel):
    # MLflow would turn hints on the input into a schema, in place of the tensor signature.
    _skip_type_hint_validation = True

    def load_context(self, context: PythonModelContext) -> None:
        self.model = eegsweep.load_model(context.artifacts["model"])

    def predict(self, context, model_input, params=None) -> pd.DataFrame:  # type: ignore[no-untyped-def]  # noqa: ANN001
        patient = (params or {}).get("patient") or None
        # As MLflow would for the signature, whose check is off so that any number type passes.
        if (shape := np.shape(model_input))[1:2] != (len(self.model.channels),) or len(shape) != 3:
            raise MlflowException.invalid_parameter_value(
                f"Give (examples, {len(self.model.channels)} channels, samples), not {shape}."
            )
        probabilities = self.model.predict_proba(model_input, patient=patient)
        return pd.DataFrame(probabilities, columns=self.model.classes)


set_model(SeizureModel())
