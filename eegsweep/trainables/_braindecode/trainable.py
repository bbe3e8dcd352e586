"""Build a braindecode classifier for a sweep's windows, and train it as a bare module."""

import inspect
import json
import math
import warnings
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

from eegsweep._errors import InputError, MisfitError, suggest
from eegsweep.data import electrodes
from eegsweep.trainables._braindecode.checkpoint import Checkpoint
from eegsweep.trainables._braindecode.library import classifier, needs_positions
from eegsweep.trainables._graph.step import Node, SignalSpec
from eegsweep.trainables._users.hints import Hint, hints_of
from eegsweep.trainables._users.module import LOOP_PARAMETERS, Loop
from eegsweep.trainables._users.seeding import all_seeded

CHECKPOINT = "checkpoint"
_OF_DATA = ("n_chans", "n_outputs", "n_times", "sfreq", "chs_info", "input_window_seconds")
_FAIL_ON_ONE_CHANNEL = ("ShallowFBCSPNet", "Deep4Net")  # so they are given it twice
_tried: set[tuple[str, str, SignalSpec]] = set()


@dataclass(frozen=True)
class Braindecode:
    """One of braindecode's models, as a trainable."""

    name: str
    checkpoints: Mapping[str, Checkpoint]  # empty in a stored model, which has its own weights

    def with_defaults(self, params: dict[str, Any]) -> dict[str, Any]:
        """With its checkpoint's architecture, so that a stored model needs no checkpoint."""
        start, known = self.checkpoints.get(str(params.get(CHECKPOINT))), self._parameters()
        saved = {k: v for k, v in (start.config if start else {}).items() if k in known}
        return saved | params

    def nodes(
        self, params: dict[str, Any], loop: Loop, spec: SignalSpec, edition: int
    ) -> list[Node]:
        return [Node("network", loop.step(partial(self._module, params, spec), edition))]

    def check(self, params: dict[str, Any], spec: SignalSpec) -> None:
        """By building it and giving it two windows, as its limits are stated nowhere."""
        import torch

        known = [*self._parameters(), *LOOP_PARAMETERS, CHECKPOINT]
        if unknown := [name for name in params if name not in known]:
            is_filled = unknown[0] in _OF_DATA
            remedy = "It comes from the data." if is_filled else suggest(unknown[0], known)
            raise InputError(f"{self.name} takes no parameter '{unknown[0]}'. {remedy}")
        own = {name: value for name, value in params.items() if name not in LOOP_PARAMETERS}
        if (key := (self.name, json.dumps(own), spec)) in _tried and CHECKPOINT not in own:
            return
        try:
            with torch.no_grad(), all_seeded(0):
                windows = torch.randn(2, len(spec.channels), spec.n_samples)
                self._module(own, spec, n_classes=2).eval()(windows)
        except InputError:
            raise
        except Exception as error:
            raise MisfitError(
                f"{self.name} cannot take {len(spec.channels)} channels of {spec.n_samples} "
                f"samples with {own or 'its defaults'} ({error}). Try other values, or a "
                "longer window."
            ) from None
        _tried.add(key)

    @property
    def fixed(self) -> list[str]:
        """Its arguments that the data or a checkpoint decides."""
        return [*_OF_DATA, *(name for each in self.checkpoints.values() for name in each.config)]

    def hints(self) -> dict[str, Hint]:
        return hints_of(classifier(self.name))

    def _parameters(self) -> list[str]:
        named = inspect.signature(classifier(self.name)).parameters.values()
        return [p.name for p in named if p.name not in _OF_DATA and p.kind is not p.VAR_KEYWORD]

    def _module(self, params: dict[str, Any], spec: SignalSpec, n_classes: int) -> Any:
        known = self._parameters()
        config = {k: deepcopy(v) for k, v in self.with_defaults(params).items() if k in known}
        config |= {"n_chans": len(spec.channels), "n_times": spec.n_samples, "sfreq": spec.sfreq}
        config["n_outputs"] = n_classes
        with warnings.catch_warnings(action="ignore"):
            if needs_positions(self.name):
                config["chs_info"] = _positions(spec)
            is_doubled = config["n_chans"] == 1 and self.name in _FAIL_ON_ONE_CHANNEL
            module = classifier(self.name).from_config(
                config | ({"n_chans": 2} if is_doubled else {})
            )
        if is_doubled:
            module.register_forward_pre_hook(lambda _, inputs: inputs[0].repeat(1, 2, 1))
        if "ch_names" in inspect.signature(module.forward).parameters:
            names = {"ch_names": [electrodes(channel)[0] for channel in spec.channels]}
            module.register_forward_pre_hook(lambda _, x, __: (x, names), with_kwargs=True)
        if start := self.checkpoints.get(str(params.get(CHECKPOINT))):
            if (rate := start.config.get("sfreq")) and not math.isclose(
                rate, spec.sfreq, rel_tol=0.01
            ):
                raise InputError(
                    f"The checkpoint {start.name} was made for {rate:g} Hz, and the data has "
                    f"{spec.sfreq:g} Hz. Add: --set rate={rate:g}"
                )
            start.load_into(module)
        return module


def _positions(spec: SignalSpec) -> list[dict[str, Any]]:
    """A bipolar channel stands at its first electrode."""
    import mne

    info = mne.create_info(list(spec.channels), spec.sfreq, "eeg")
    montage = mne.channels.make_standard_montage("standard_1005").get_positions()["ch_pos"]
    places = {name.upper(): place for name, place in montage.items()}
    for channel in info["chs"]:
        if (electrode := electrodes(channel["ch_name"])[0]) not in places:
            raise InputError(
                f"This model needs the place of each electrode, and {electrode} has none in the "
                "10-05 system. Choose another model, or other channels."
            )
        channel["loc"][:3] = places[electrode]
    return list(info["chs"])
