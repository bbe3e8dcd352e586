"""The schema of a search space."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BaseModel,
    Field,
    InstanceOf,
    ValidationError,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from eegsweep._errors import suggest
from eegsweep.search_spaces import _conditions
from eegsweep.search_spaces._faults import TRAINABLE_FORMS, explain
from eegsweep.search_spaces._params import Choices, Constant, Param, parse_param
from eegsweep.search_spaces._sections import SECTIONS, STRICT, Augment, Labels, SplitOptions
from eegsweep.search_spaces._values import Key, Setting, SpaceError, plain, show
from eegsweep.search_spaces._yaml import write_yaml

MAX_PARAMS = 300
MAX_SEEDS = 1000
FAMILY = "family"  # the key by which a setting names its family
FAMILY_KEYS = ("trainable", "description", "params", "first")

Cost = Literal["parameters", "model_bytes", "predict_ms"]

Metric = Literal[
    "accuracy",
    "balanced_accuracy",
    "macro_f1",
    "sensitivity",
    "specificity",
    "precision",
    "auc",
    "kappa",
    "event_f1",
    "event_sensitivity",
]


class Space(BaseModel):
    """What to search and how to score it. Build one with `load_space` or `from_dict`."""

    model_config = STRICT

    trainable: str
    description: str = ""
    files: list[str] = []
    metric: Metric = "balanced_accuracy"
    positive: str | None = None
    sampler: Literal["tpe", "random", "grid", "stages"] = "tpe"
    pruner: Literal["auto", "none"] = "auto"
    split: SplitOptions = SplitOptions()
    test: Literal["holdout", "nested", "none", "auto"] = "holdout"
    ensemble: bool = False
    objectives: list[Cost] = []
    limits: dict[Cost, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = {}
    score_by: Literal["segment", "window"] = "segment"
    channels: str | list[str] = "auto"
    rate: str | float = "auto"
    patients: list[str] = []
    labels: Labels = Labels()
    augment: Augment = Augment()
    traces: bool = True
    max_false_alarms: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 12.0
    trial_time: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    trials: Annotated[int, Field(ge=1)] | None = None
    seeds: Annotated[int, Field(ge=1, le=MAX_SEEDS)] | None = None
    params: dict[str, InstanceOf[Param]] = {}
    first: dict[str, Any] | None = None
    starts: bool = False
    stages: list[list[str]] = []
    families: dict[str, "Space"] = {}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        document = plain(document)
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            # A mistyped key also leaves the right one missing: name the cause.
            fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            raise explain(fault, document, cls) from None

    def to_dict(self) -> dict[str, Any]:
        return plain(self.model_dump())

    def to_yaml(self) -> str:
        document = self.to_dict()
        for name in ("labels", "augment", "rate", "traces", "starts"):
            if getattr(self, name) == Space.model_fields[name].default:
                del document[name]
        if self.families:
            del document["trainable"]
        unset = [name for name in ("limits", "families") if not document[name]]
        unset += [name for name, value in document.items() if value in (None, "", [])]
        return write_yaml({name: value for name, value in document.items() if name not in unset})

    def lanes(self) -> dict[str | None, "Space"]:
        """Each family as a space whose settings name it. With no families, this space alone."""
        lanes: dict[str | None, Space] = {}
        for name, family in self.families.items():
            params = {FAMILY: Constant(name), **family.params}
            own = {"trainable": family.trainable, "params": params, "first": family.first or {}}
            lanes[name] = self.model_copy(update=own | {"families": {}})
        return lanes or {None: self}

    @property
    def prunes(self) -> bool:
        """A grid is run for all its cells, and a Pareto front needs weak but cheap trials too."""
        return self.pruner == "auto" and self.sampler in ("tpe", "random") and not self.objectives

    def family_of(self, setting: Mapping[str, Any]) -> str | None:
        return setting[FAMILY] if self.families else None

    def excess(self, cost: Mapping[str, float]) -> float:
        """How far a cost is beyond the limits, in multiples of them. 0 if it keeps to them."""
        return sum(max(0, cost.get(name, 0) / limit - 1) for name, limit in self.limits.items())

    def first_setting(self) -> Setting:
        return _conditions.setting_with(self.params, self.first or {})

    def size(self) -> int | None:
        """How many settings there are; None if a range is continuous."""
        return _conditions.count_settings(self.params)

    def grid(
        self, varied: Collection[str] | None = None, held: Mapping[str, Any] | None = None
    ) -> Iterator[Setting]:
        """Every setting, lazily; or those of `varied` alone, with the rest as in `held`."""
        return _conditions.grid(self.params, self.params if varied is None else varied, held or {})

    def covering_settings(self) -> list[Setting]:
        """The first setting, and a few more in which every extreme value is active."""
        return _conditions.covering(self.params, self.first_setting())

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_sections(cls, document: Any) -> Any:
        """A heading whose lines are all commented out reads as null."""
        if not isinstance(document, dict):
            return document
        sections = (
            "description",
            "params",
            "stages",
            "patients",
            "files",
            "objectives",
            "limits",
            *SECTIONS,
        )
        return {k: v for k, v in document.items() if v is not None or k not in sections}

    @field_validator("trainable")
    @classmethod
    def _check_trainable(cls, trainable: str) -> str:
        file, colon, function = trainable.rpartition(":")
        if colon:
            sound = (file.endswith(".py") or file == "braindecode") and function.isidentifier()
        else:
            sound = bool(trainable.strip()) and not trainable.endswith(".py")
        if not sound:
            raise SpaceError(f"{show(trainable)} names no trainable. {TRAINABLE_FORMS}")
        return trainable

    @field_validator("channels", mode="before")
    @classmethod
    def _check_channels(cls, channels: Any) -> Any:
        if isinstance(channels, list) and channels:
            return [str(name) for name in channels]
        if channels not in ("auto", "bipolar", "recorded"):
            raise SpaceError(
                f"{show(channels)} cannot be used. Give auto, bipolar, recorded, or a list of "
                "names such as [F7-T7, F8-T8]."
            )
        return channels

    @field_validator("rate", mode="before")
    @classmethod
    def _check_rate(cls, rate: Any) -> Any:
        if type(rate) in (int, float) and 1 <= rate <= 100_000:
            return float(rate)
        if rate not in ("auto", "recorded"):
            raise SpaceError(f"{show(rate)} cannot be used. Give auto, recorded, or a rate in Hz.")
        return rate

    @field_validator("positive", mode="before")
    @classmethod
    def _name_class(cls, name: Any) -> Any:
        """A class may be called 1 or True."""
        return str(name) if isinstance(name, int | float) else name

    @field_validator("patients", "files", mode="before")
    @classmethod
    def _list_names(cls, names: Any) -> list[str]:
        return [str(name) for name in (names if isinstance(names, list) else [names])]

    @field_validator("params", mode="before")
    @classmethod
    def _parse_params(cls, specs: Any) -> dict[str, Param]:
        params = parse_params(specs)
        _conditions.check_conditions(params)
        return params

    @field_serializer("params")
    def _write_params(self, params: dict[str, Param]) -> dict[str, Any]:
        return {name: param.to_spec() for name, param in params.items()}

    @field_validator("objectives", "limits", mode="before")
    @classmethod
    def _check_costs(cls, given: Any, info: ValidationInfo) -> Any:
        if info.field_name == "objectives" and not isinstance(given, list):
            given = [given]
        for name in given if isinstance(given, list | dict) else ():
            if name not in get_args(Cost):
                raise SpaceError(f"{show(name)} is no cost. {suggest(name, get_args(Cost))}")
        return given

    @field_serializer("families")
    def _write_families(self, families: dict[str, "Space"]) -> dict[str, Any]:
        documents = {name: family.to_dict() for name, family in families.items()}
        return {name: {k: own[k] for k in FAMILY_KEYS if own[k]} for name, own in documents.items()}

    @model_validator(mode="after")
    def _check_families(self) -> Self:
        for name, family in self.families.items():
            if not name.isidentifier():
                raise SpaceError("Name it with letters, digits and _.", ("families", name))
            if FAMILY in family.params:
                key = ("families", name, "params", FAMILY)
                raise SpaceError("That name is kept for the trial's family. Rename it.", key)
        if self.families and self.sampler not in ("tpe", "random"):
            raise SpaceError("Families are searched by tpe or random.", ("sampler",))
        if self.starts and not self.families:
            raise SpaceError("The shipped starts are of families. Use first here.", ("starts",))
        return self

    @model_validator(mode="after")
    def _check_twins(self) -> Self:
        """Only a model that is not shipped can tell 1 from 1.0, and not in its windows."""
        for name, param in self.params.items():
            if isinstance(param, Choices) and (twins := param.twins()):
                from eegsweep.data import WindowOptions

                if ":" not in self.trainable or name in WindowOptions.model_fields:
                    problem = f"{show(twins[0])} is listed twice. Remove one."
                    raise SpaceError(problem, ("params", name))
        return self

    @model_validator(mode="after")
    def _check_first(self) -> Self:
        first = self.first or {}
        for name, value in first.items():
            param = self._named(name, ("first", name))
            if not param.contains(value):
                raise SpaceError(
                    f"{name} is never {show(value)}. {param.advice(value)}", ("first", name)
                )
        active = self.first_setting()
        for name in first:
            if name not in active:
                raise SpaceError(
                    f"{name} is not active in the first setting: it needs "
                    f"{show(self.params[name].when)}. Remove it, or set its parents.",
                    ("first", name),
                )
        return self

    @model_validator(mode="after")
    def _check_sampler(self) -> Self:
        for index, stage in enumerate(self.stages):
            if not stage:
                raise SpaceError("A stage is empty. Name its parameters.", ("stages", index))
            for name in stage:
                self._named(name, ("stages", index))
        if self.sampler == "stages" and not self.stages:
            raise SpaceError(
                "The stages sampler needs stages. Add them like stages: [[window], [heads, l1]].",
                ("sampler",),
            )
        staged = [name for stage in self.stages for name in stage]
        for name in {"grid": list(self.params), "stages": staged}.get(self.sampler, []):
            if self.params[name].count() is None:
                raise SpaceError(
                    f"The {self.sampler} sampler cannot cover a continuous range. "
                    "Add a step (without log), or list the values.",
                    ("params", name),
                )
        return self

    def _named(self, name: str, key: Key) -> Param:
        if name not in self.params:
            raise SpaceError(f"{show(name)} is not in params. {suggest(name, self.params)}", key)
        return self.params[name]


def parse_params(specs: Any) -> dict[str, Param]:
    """Each parameter by itself; conditions are checked apart."""
    if not isinstance(specs, dict):
        raise SpaceError(f"Expected one 'name: values' a line, not {show(specs)}.")
    if len(specs) > MAX_PARAMS:
        raise SpaceError(f"A space has at most {MAX_PARAMS} parameters. Remove some.")
    params = {}
    for name, spec in specs.items():
        try:
            if not name.isidentifier():
                raise SpaceError("Name it with letters, digits and _, and put ': ' after the name.")
            params[name] = spec if isinstance(spec, Param) else parse_param(spec)
        except SpaceError as error:
            raise error.under(name) from None
    return params
