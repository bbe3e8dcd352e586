"""Weights to start from. They are read once, and kept with the sweep."""

import base64
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep.trainables._braindecode.library import INSTALL

MOST_BYTES = 500_000_000
_SAFE, _TORCH = "model.safetensors", "pytorch_model.bin"


@dataclass(frozen=True)
class Checkpoint:
    """A braindecode model's pretrained weights, with its configuration."""

    name: str
    config: dict[str, Any]
    weights: str  # safetensors, in base64

    @classmethod
    def read(cls, name: str, beside: Path) -> "Checkpoint":
        """`name` is a folder that `save_pretrained` wrote, or a model on the Hugging Face hub."""
        source = _located(name, beside)
        try:
            import torch
            from safetensors.torch import load_file, save

            config = json.loads(_fetch(source, "config.json").read_text(encoding="utf-8"))
            file = _fetch(source, _SAFE, _TORCH)
            if (size := file.stat().st_size) > MOST_BYTES:
                raise ValueError(f"it has {size:,} bytes, and the limit is {MOST_BYTES:,}")
            if file.name == _SAFE:
                tensors = load_file(file)
            else:
                tensors = torch.load(io.BytesIO(file.read_bytes()), "cpu", weights_only=True)
            content = save({key: each.contiguous().clone() for key, each in tensors.items()})
        except ImportError as error:
            raise InputError(f"A checkpoint needs {error.name}. {INSTALL}") from None
        except Exception as error:  # the hub's client and each reader have their own
            cause = " ".join(str(error).split())[:300]
            raise InputError(
                f"The checkpoint {name} cannot be read ({cause}). Give a folder that "
                "save_pretrained wrote, or a model's name on the Hugging Face hub."
            ) from None
        return cls(name, config, base64.b64encode(content).decode())

    def load_into(self, module: Any) -> None:
        """Only the last layer may differ, and then it starts afresh."""
        from safetensors.torch import load

        renamed, own = module.mapping or {}, module.state_dict()
        saved = {renamed.get(k, k): v for k, v in load(base64.b64decode(self.weights)).items()}
        fitting = {k: v for k, v in saved.items() if k in own and own[k].shape == v.shape}
        misfits = [
            key
            for key, _ in module.named_parameters()
            if key not in fitting and "final_layer" not in key
        ]
        if misfits:
            made_for = {key: self.config.get(key) for key in ("n_chans", "n_times")}
            raise InputError(
                f"The checkpoint {self.name} has no weights that fit {misfits[0]} and "
                f"{len(misfits) - 1} more of {type(module).__name__}. Give it the channels, window "
                f"and parameters that it was made for: {made_for}."
            )
        module.load_state_dict(fitting, strict=False)


def _located(name: str, beside: Path) -> str:
    """A mistyped folder is not asked of the hub, if its first part is here."""
    path = Path(name).expanduser()
    places = [base.absolute() / path for base in (beside, Path())]
    if found := next((place for place in places if place.exists()), None):
        return str(found)
    is_of_hub = re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", name)
    return name if is_of_hub and not any(p.parent.exists() for p in places) else str(places[0])


def _fetch(name: str, *files: str) -> Path:
    """The first of the files that it has."""
    if Path(name).is_absolute():
        return next((p for file in files if (p := Path(name, file)).exists()), Path(name, files[0]))
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import EntryNotFoundError

    try:
        return Path(hf_hub_download(name, files[0]))
    except EntryNotFoundError:
        if len(files) == 1:
            raise
        return _fetch(name, *files[1:])
