"""The parameters that every space has: how signals become a model's windows."""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from eegsweep._errors import InputError, MisfitError, suggest
from eegsweep._wording import ANNOTATED_WINDOW
from eegsweep.data._prepare.corpus import Corpus


class WindowOptions(BaseModel):
    """The parameters that say how windows are cut, filtered and balanced."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)

    window: float | None = Field(None, gt=0)
    highpass: float | None = Field(None, gt=0)
    lowpass: float | None = Field(None, gt=0)
    notch: float | None = Field(None, ge=10)
    ica: bool = False
    # The rest touch training windows only.
    overlap: float = Field(0.0, ge=0, lt=1)
    seizure_overlap: float | None = Field(None, ge=0, lt=1)
    noise: float = Field(0.0, ge=0)
    balance: float | None = Field(None, ge=1)
    untrained: str | None = None

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.highpass and self.lowpass and self.highpass >= self.lowpass:
            raise ValueError(
                f"highpass ({self.highpass:g} Hz) must be below lowpass ({self.lowpass:g} Hz)."
            )
        return self

    def check(self, corpus: Corpus) -> None:
        if self.highpass and self.highpass >= corpus.sfreq / 2:
            raise MisfitError(
                f"A highpass of {self.highpass:g} Hz leaves nothing of a signal at "
                f"{corpus.sfreq:g} Hz. Give less than {corpus.sfreq / 2:g}."
            )
        if self.untrained is not None and self.untrained not in corpus.classes:
            raise InputError(
                f"untrained is '{self.untrained}', which is no class of the {corpus.task} task. "
                f"{suggest(self.untrained, corpus.classes)}"
            )

    def length(self, corpus: Corpus) -> int:
        """A window's samples."""
        lengths = np.diff(corpus.bounds)
        if self.window is None and not corpus.annotated:
            # Not the very shortest, so that one cut-off file does not shrink every window.
            return int(np.quantile(lengths, 0.05, method="lower"))
        seconds = self.window or ANNOTATED_WINDOW
        length = round(seconds * corpus.sfreq)
        if length > lengths.max():
            raise MisfitError(
                f"A window of {seconds:g} s is longer than every signal: the longest has "
                f"{lengths.max() / corpus.sfreq:g} s. Choose a shorter window."
            )
        if length < 2:
            raise MisfitError(
                f"A window of {seconds:g} s has under 2 samples at {corpus.sfreq:g} Hz. "
                "Choose a longer window; it is given in seconds."
            )
        return length
