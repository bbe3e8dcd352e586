"""Signal features: arrays in, arrays out."""

import lazy_loader

# What the other packages may import is listed in __init__.pyi. Only these two are public.
__getattr__, _, _ = lazy_loader.attach_stub(__name__, __file__)
__all__ = ["mic", "sample_entropy"]


def __dir__() -> list[str]:
    return __all__
