"""Data sets that were described, fetched or simulated."""

from typing import NotRequired, TypedDict


class DataDescription(TypedDict):
    """What `describe_data` returns.

    Attributes:
        layout: The layout that it was read as.
        recordings: How many recordings or labelled segments it has.
        records: How many original records they come from.
        patients: How many patients it has; None if it names none.
        hours: The length of all its signals.
        seizures: Its annotated seizures, and its segments of a seizure class.
        seizure_seconds: The length of those.
        annotated: Whether it has recordings with marked seizures, and not labelled segments.
        classes: The seconds of each class if it is annotated, or else the segments.
        channels: Every channel of any recording.
        montage: The channels that a sweep uses by default.
        sfreq: The commonest rate in Hz; None if there are no recordings.
        duplicates: The names of each pair of recordings with identical signals.
        warnings: What could spoil a result on it.
        sources: The same for each source, by its name. Only if there are several.
    """

    layout: str
    recordings: int
    records: int
    patients: int | None
    hours: float
    seizures: int
    seizure_seconds: float
    annotated: bool
    classes: dict[str, int]
    channels: list[str]
    montage: list[str]
    sfreq: float | None
    duplicates: list[list[str]]
    warnings: list[str]
    sources: NotRequired[dict[str, "DataDescription"]]


class DownloadedData(TypedDict):
    """What `download` returns.

    Attributes:
        dataset: Its name, in lower case.
        path: The folder's absolute path, to give as `data`.
    """

    dataset: str
    path: str


class SimulatedData(TypedDict):
    """What `simulate` returns.

    Attributes:
        path: The folder's absolute path, to give as `data`.
        patients: How many patients it has.
        recordings: How many EDF files it has.
        hours: The hours of all the patients together.
        seizures: The seizures of all the patients together.
    """

    path: str
    patients: int
    recordings: int
    hours: float
    seizures: int
