"""EDF+ files that hold a recording's annotations, and none of its EEG."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from eegsweep.data._core.seizure_marks import marked_seizures
from eegsweep.data._files.file_tree import File, folders_of
from eegsweep.data._formats.edf.annotations import can_hold_annotations, read_annotations
from eegsweep.data._formats.edf.file import EDF_SUFFIXES
from eegsweep.data._formats.edf.header import read_header
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._labels.sources import Source, from_marks

_ROLE = re.compile(
    r"annot\w*|ann|events?|labels?|seizures?|mark(?:er)?s?|scor\w+|hypnogram"
    r"|i?eeg|psg|signals?|raw|data|edfs?|recordings?"
)


def from_annotation_files(
    without_eeg: Sequence[File], recordings: Mapping[File, OpenedFile], warnings: list[str]
) -> dict[File, list[Source]]:
    """The events in files of annotations, by recording. One that fits none is warned of."""
    found: dict[File, list[Source]] = defaultdict(list)
    names = {file: _words(file) for file in recordings} if without_eeg else {}
    for file in without_eeg:
        header = read_header(file, []) if file.path.suffix.lower() in EDF_SUFFIXES else None
        owner = header and _owner(file, header.start, recordings, names)
        if not header or not owner or not can_hold_annotations(header):
            warnings.append(
                f"{file.location}: skipped, annotations and all, as it holds no EEG. If they are "
                "night.edf's, name it night_annotations.edf."
            )
            continue
        events, opened = read_annotations(file, header), recordings[owner]
        later = header.start - opened.start if header.start and opened.start else 0.0
        if later:
            is_near = abs(later) < opened.seconds
            warnings.append(
                f"{file.location}: its header starts {later:+g} s from that of {owner.path.name}. "
                f"Its times are counted from {'its own' if is_near else 'the latter'}."
            )
            events = [each._replace(onset=each.onset + later * is_near) for each in events]
        found[owner] += from_marks(file.path.name, marked_seizures(events, file.location, warnings))
    return dict(found)


def _owner(
    file: File,
    start: float | None,
    recordings: Mapping[File, OpenedFile],
    names: Mapping[File, list[str]],
) -> File | None:
    """The one recording that has its name, or else its folder and its start."""
    own = _words(file)
    beside = [each for each in recordings if each.path.parent == file.path.parent]
    # In a folder such as annotations/, and never in another patient's.
    place = _place(file)
    apart = [each for each in recordings if names[each] == own and _place(each) == place]
    # What follows the recording's name may be a scorer's, but a number is another recording's.
    longer = [
        each
        for each in beside
        if names[each] == own[: len(names[each])] and "".join(own[len(names[each]) :]).isalpha()
    ]
    for fitting in (
        [each for each in beside if names[each] == own],
        apart,
        longer,
        [each for each in beside if start and recordings[each].start == start],
    ):
        if len(fitting) == 1:
            return fitting[0]
    return None


def _place(file: File) -> list[str]:
    return [part for part in folders_of(file.path) if not _ROLE.fullmatch(part.casefold())]


def _words(file: File) -> list[str]:
    words = re.findall(r"[^\W\d_]+|\d+", file.path.stem.casefold())
    return [word for word in words if not _ROLE.fullmatch(word)]
