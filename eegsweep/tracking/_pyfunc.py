"""The model as MLflow loads it. This file is copied into every registered model.

It uses only eegsweep's public names, because a process that has already imported a later
release runs it with that release instead of the copy that is shipped beside it.
"""

from typing import Any

import pandas as pd
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel, PythonModelContext

import eegsweep


class SeizureModel(PythonModel):
    _skip_type_hint_validation = True  # the tensor signature checks the input

    def load_context(self, context: PythonModelContext) -> None:
        self.model = eegsweep.load_model(context.artifacts["model"])

    def predict(self, context: Any, model_input: Any, params: Any = None) -> pd.DataFrame:
        return pd.DataFrame(self.model.predict_proba(model_input), columns=self.model.classes)


set_model(SeizureModel())
