"""Pickle an estimator that was fitted on a GPU, so that it loads on a CPU."""

import io
import sys
from typing import Any

import cloudpickle


class DeviceName(str):
    """The `device` that a user's function is given. Wherever it is kept, it is stored as `cpu`.

    Plain text cannot be replaced, since `"cuda"` is also in the code that compares with it.
    """

    def __str__(self) -> str:
        return self


class _CpuPickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, DeviceName):
            return str, ("cpu",)
        if torch := sys.modules.get("torch"):
            if isinstance(value, torch.device) and value.type == "cuda":
                return torch.device, ("cpu",)
            if isinstance(value, torch.Tensor) and value.device.type == "cuda":
                copy = value.detach().cpu()
                if isinstance(value, torch.nn.Parameter):
                    copy = torch.nn.Parameter(copy, value.requires_grad)
                return copy.__reduce_ex__(self.proto)
        return super().reducer_override(value)


def dumps_for_cpu(value: Any) -> bytes:
    _CpuPickler(file := io.BytesIO()).dump(value)
    return file.getvalue()
