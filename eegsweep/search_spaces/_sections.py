"""The keys of a space that have keys of their own."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from eegsweep.search_spaces._values import SpaceError, show

# Strict, so that `folds: true` is not read as 1.
STRICT = ConfigDict(frozen=True, extra="forbid", strict=True)

_Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class SplitOptions(BaseModel):
    model_config = STRICT

    by: Literal["auto", "source", "patient", "record", "time", "window"] = "auto"
    folds: int | Literal["leave_one_out"] = 5
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    test_fraction: Annotated[float, Field(gt=0, lt=1)] = 0.2
    per_patient: bool = False

    @field_validator("folds", mode="before")
    @classmethod
    def _check_folds(cls, folds: Any) -> Any:
        if folds != "leave_one_out" and not (type(folds) is int and folds >= 2):
            raise SpaceError(
                f"{show(folds)} cannot be used. Give a whole number, at least 2 and without "
                "quotes, or leave_one_out."
            )
        return folds


class Labels(BaseModel):
    """How annotated recordings are labelled. None takes the task's own value."""

    model_config = STRICT

    preictal: _Seconds = 1500.0
    horizon: _Seconds | None = None
    postictal: _Seconds = 1500.0
    gap: _Seconds | None = None
    widen: _Seconds = 0.0
    skip_first: _Seconds = 0.0
    training_hours: list[list[float]] = []

    @field_validator("training_hours", mode="before")
    @classmethod
    def _check_hours(cls, hours: Any) -> Any:
        def is_span(span: Any) -> bool:
            is_pair = isinstance(span, list) and len(span) == 2
            return is_pair and all(type(end) in (int, float) and 0 <= end <= 24 for end in span)

        if not isinstance(hours, list) or not all(map(is_span, hours)):
            raise SpaceError("Give spans of hours from 0 to 24, such as [[5, 9], [20, 24]].")
        return hours


class Augment(BaseModel):
    """Changed copies of training windows. None takes the default that suits the data."""

    model_config = STRICT

    share: Annotated[float, Field(ge=0, le=1)] | None = None
    gain: Annotated[float, Field(ge=1, le=100)] | None = None

    def settled(self, n_sources: int) -> tuple[float, float]:
        """Sources differ in size, and a model would learn the label from that."""
        share, gain = (1.0, 4.0) if n_sources > 1 else (0.25, 1.0)
        return share if self.share is None else self.share, self.gain or gain


SECTIONS: dict[str, type[BaseModel]] = {"split": SplitOptions, "labels": Labels, "augment": Augment}
