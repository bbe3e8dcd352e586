"""Splits, the units that scores are counted in, metrics and statistics."""

import lazy_loader

# What the other packages may import is listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
