"""Data sets that were described, fetched or simulated."""

from typing import NotRequired, TypedDict


class ReadRecording(TypedDict):
    """One recording, as it was read.

    Attributes:
        name: Its name in the data set.
        patient: Whose it is; None if that is unknown.
        seconds: Its length.
        seizures: The onset and offset of each marked seizure, in seconds from its start.
        label: The class of a labelled segment; None for any other recording.
        labelled: Whether it has a class, or is known to hold only the listed seizures.
        sd_uv: The median channel's standard deviation, in microvolts.
    """

    name: str
    patient: str | None
    seconds: float
    seizures: list[list[float]]
    label: str | None
    labelled: bool
    sd_uv: float


class UnusedChannel(TypedDict):
    """A signal or column of the files that a sweep does not use by default.

    Attributes:
        channel: Its name.
        reason: Why it is left out.
        recordings: How many recordings that is true of.
    """

    channel: str
    reason: str
    recordings: int


class DataDescription(TypedDict):
    """What `describe_data` returns.

    Attributes:
        layout: The layout that it was read as.
        recordings: How many recordings or labelled segments it has.
        records: How many original records they come from.
        patients: How many patients it has; None if it names none.
        patient_rule: How the patients were found; None if there are none.
        hours: The length of all its signals.
        seizures: Its annotated seizures, and its segments of a seizure class.
        seizure_seconds: The length of those.
        annotated: Whether it has recordings with marked seizures, and not labelled segments.
        classes: The seconds of each class if it is annotated, or else the segments.
        channels: Every channel of any recording.
        montage: The channels that a sweep uses by default.
        left_out: The other channels, each with its reason.
        sfreq: The commonest rate in Hz; None if there are no recordings.
        duplicates: The names of each pair of recordings with identical signals.
        warnings: What could spoil a result on it.
        files: Each recording.
        written: The recordings.csv files that were saved. Only with `write_list`.
        sources: The same for each source, by its name. Only if there are several.
    """

    layout: str
    recordings: int
    records: int
    patients: int | None
    patient_rule: str | None
    hours: float
    seizures: int
    seizure_seconds: float
    annotated: bool
    classes: dict[str, int]
    channels: list[str]
    montage: list[str]
    left_out: list[UnusedChannel]
    sfreq: float | None
    duplicates: list[list[str]]
    warnings: list[str]
    files: list[ReadRecording]
    written: NotRequired[list[str]]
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
