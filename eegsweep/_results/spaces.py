"""A search space as plain values, with every default filled in."""

from typing import Any, NotRequired, TypedDict


class SpaceSplit(TypedDict):
    """How a space asks for its data to be divided.

    Attributes:
        by: `auto`, `source`, `patient`, `record`, `time` or `window`.
        folds: The number of validation folds, or `leave_one_out`.
        seed: Seeds the split.
        test_fraction: The share of the groups held out for the test.
        per_patient: Whether every patient gets their own model.
    """

    by: str
    folds: int | str
    seed: int
    test_fraction: float
    per_patient: bool


class SpaceLabels(TypedDict):
    """How a space labels annotated recordings. Lengths are in seconds.

    Attributes:
        preictal: The length of the preictal period.
        horizon: The time between that period and the onset; None takes the task's own.
        postictal: The length of the postictal period.
        gap: What interictal time keeps from preictal and postictal; None takes the task's own.
        widen: What is added to each end of a seizure.
        skip_first: Seizures that start this early in a patient's timeline are left out.
        training_hours: The hours in which interictal or background time trains; empty for all.
    """

    preictal: float
    horizon: float | None
    postictal: float
    gap: float | None
    widen: float
    skip_first: float
    training_hours: list[list[float]]


class SpaceAugment(TypedDict):
    """How a space changes copies of training windows. None takes the default for the data.

    Attributes:
        share: The share of the windows that get a copy.
        gain: The most times louder or quieter that a copy is.
    """

    share: float | None
    gain: float | None


class SpaceFamily(TypedDict):
    """One of the methods that a space searches together.

    Attributes:
        trainable: The method.
        description: One line about it. Only if it has one.
        params: Each parameter's constant, choices or range. Only if it has any.
        first: Its first trial's setting. Only if it has one.
    """

    trainable: str
    description: NotRequired[str]
    params: NotRequired[dict[str, Any]]
    first: NotRequired[dict[str, Any]]


class SpaceDescription(TypedDict):
    """What `show_space` returns. All but `name` and `yaml` are the keys of a space's file.

    Attributes:
        name: The shipped name or the path, as it was given.
        trainable: The method that it searches.
        description: One line about it.
        files: The data files that travel with a user's own code.
        metric: What is maximised.
        positive: The class that sensitivity is about; None leaves it to the data.
        sampler: `tpe`, `random`, `grid` or `stages`.
        pruner: `auto` or `none`.
        split: How the data is divided.
        test: `holdout`, `nested`, `auto` or `none`.
        ensemble: Whether a blend of the trials is tried.
        starts: Whether the shipped starting settings go first.
        objectives: The costs that are minimised beside the metric.
        limits: The most of each cost.
        score_by: `segment` or `window`.
        channels: `auto`, `bipolar`, `recorded` or a list of names.
        rate: `auto`, `recorded` or the rate in Hz that signals are brought to.
        patients: Those to use; empty for all.
        labels: How annotated recordings are labelled.
        augment: The changed copies of training windows.
        traces: Whether reports may draw the EEG itself.
        max_false_alarms: The false alarms a day that `event_sensitivity` allows.
        trial_time: The seconds after which a trial is killed; None for no limit.
        trials: The budget when a sweep is given none; None for the default.
        seeds: How many seeds score each setting; None for one, with the leaders repeated.
        params: Each parameter's constant, choices or range, as the file writes them.
        first: The first trial's setting; None for the default.
        stages: Groups of parameter names, for the `stages` sampler.
        families: The methods that are searched together, each with its own keys.
        yaml: The text of a shipped space, or the checked content of a file.
    """

    name: str
    trainable: str
    description: str
    files: list[str]
    metric: str
    positive: str | None
    sampler: str
    pruner: str
    split: SpaceSplit
    test: str
    ensemble: bool
    starts: bool
    objectives: list[str]
    limits: dict[str, float]
    score_by: str
    channels: str | list[str]
    rate: str | float
    patients: list[str]
    labels: SpaceLabels
    augment: SpaceAugment
    traces: bool
    max_false_alarms: float
    trial_time: float | None
    trials: int | None
    seeds: int | None
    params: dict[str, Any]
    first: dict[str, Any] | None
    stages: list[list[str]]
    families: dict[str, SpaceFamily]
    yaml: str
