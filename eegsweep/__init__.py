"""Hyperparameter and model search for EEG seizure classification.

The public API is what this module and `eegsweep.features` export; `__init__.pyi` lists it. Each
name is imported when it is first used, so that `import eegsweep` costs nothing and a served model
never loads Ray.
"""

import lazy_loader

from eegsweep._moved import keep_old_paths

keep_old_paths()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
