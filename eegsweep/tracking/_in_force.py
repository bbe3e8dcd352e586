"""Every parameter that a trial ran with, so that runs can be grouped across sweeps."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from eegsweep._errors import InputError
from eegsweep.data import Corpus, WindowOptions
from eegsweep.search_spaces import FAMILY
from eegsweep.store import Sweep
from eegsweep.trainables import Trainable


class InForce:
    """Adds to a setting its method, its seed and the defaults that its sweep began with."""

    def __init__(self, sweep: Sweep, stored: dict[str, Any], corpus: Corpus) -> None:
        self._space, self._seed = sweep.definition.space, sweep.definition.seed
        self._defaults, self._edition = stored.get("defaults", {}), stored.get("edition", 1)
        self._common = WindowOptions(highpass=corpus.highpass).model_dump()

    def __call__(self, setting: dict[str, Any]) -> dict[str, Any]:
        families = self._space["families"]
        name = (families[setting[FAMILY]] if families else self._space)["trainable"]
        found = {"trainable": name, "seed": self._seed}
        if name not in self._defaults:  # a sweep of format 4 or earlier
            return found | setting
        found |= self._defaults[name] | self._common | setting
        trainable = Trainable(name, edition=self._edition)
        if found.get("budget") == "paper" and not trainable.is_users:
            own = {k: v for k, v in setting.items() if k != FAMILY and k not in self._common}
            with suppress(InputError):  # the trial has failed of it
                if options := trainable.training_options(own):
                    found |= {k: v for k, v in asdict(options).items() if k in found}
        return found
