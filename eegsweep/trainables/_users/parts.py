"""Look inside a user's estimator: at its size, and for parts that an earlier fit has trained."""

import inspect
import sys
from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

_DEPTH = 6
_GLIMPSE = 64  # values of each tensor
_as_first_seen: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def count_numbers(estimator: Any) -> int:
    """An estimator's size: the weights of its torch modules, and its learnt arrays."""
    count = 0
    for part in _parts(estimator, set(), _DEPTH):
        if isinstance(part, np.ndarray):
            count += part.size if part.dtype.kind == "f" else 0
        elif is_torch_module(part):
            count += sum(weights.numel() for weights in part.parameters())
        elif hasattr(part, "node_count"):  # a scikit-learn tree keeps its arrays out of sight
            count += part.threshold.size + part.value.size
    return count


def require_untrained(made: Any, maker: str) -> None:
    """Refuses an estimator with a part that an earlier fit has trained.

    The user's own modules are imported afresh for a fit, but an installed package is not.
    """
    for part in _parts(made, set(), _DEPTH):
        if is_torch_module(part):
            glimpses = {layer: _glimpse(layer) for layer in part.modules() if layer.__hash__}
        elif getattr(part, "__dict__", {}).get("warm_start") is True and part.__hash__:
            glimpses = {part: str(sorted(vars(part)))}
        else:
            continue
        if any(_as_first_seen.setdefault(each, now) != now for each, now in glimpses.items()):
            raise ValueError(
                f"{maker}() gives the same weights as for an earlier fit, in a "
                f"{type(part).__name__}, so one fold would start from what another has learnt. "
                "Make it inside the function, or use a deepcopy."
            )


def is_torch_module(value: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.nn.Module)


def _glimpse(layer: Any) -> str:
    from torch.nn.parameter import is_lazy

    own = [*layer.parameters(recurse=False), *layer.buffers(recurse=False)]
    dense = [each for each in own if not (is_lazy(each) or each.is_sparse or each.is_meta)]
    return str([each.detach().flatten()[:_GLIMPSE].tolist() for each in dense])


def _parts(value: Any, seen: set[int], depth: int) -> Iterator[Any]:
    if id(value) in seen or not depth or inspect.ismodule(value) or inspect.isroutine(value):
        return
    seen.add(id(value))
    yield value
    if isinstance(value, np.ndarray) or is_torch_module(value) or hasattr(value, "node_count"):
        return
    if not isinstance(value, list | tuple):
        value = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    for part in value:
        yield from _parts(part, seen, depth - 1)
