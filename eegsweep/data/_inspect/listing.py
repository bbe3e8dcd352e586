"""What was read of each recording, and which of its channels go unused."""

from collections import Counter
from collections.abc import Sequence

from eegsweep._results.data import ReadRecording, UnusedChannel
from eegsweep.data._core.channels import canonical
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.conform import rows_used


def listed(recording: Recording, sd_uv: float) -> ReadRecording:
    return {
        "name": recording.name,
        "patient": recording.patient,
        "seconds": recording.seconds,
        "seizures": [list(span) for span in recording.seizures or ()],
        "label": recording.label,
        "labelled": recording.label is not None or recording.seizures is not None,
        "sd_uv": sd_uv,
    }


def unused_channels(recordings: Sequence[Recording], montage: Sequence[str]) -> list[UnusedChannel]:
    """Those that a reader dropped, and those that no channel of the montage is made from."""
    counts = Counter(pair for each in recordings for pair in dict.fromkeys(each.left_out))
    layouts = Counter(each.channels for each in recordings)
    holders = Counter[str]()
    for labels, count in layouts.items():
        holders.update(dict.fromkeys(map(canonical, labels), count))
    for example in {each.channels: each for each in recordings}.values():
        labels = example.channels
        used = {canonical(labels[row]) for row in rows_used(example, montage)}
        for name in dict.fromkeys(map(canonical, labels)):
            if name not in used:
                is_rare = holders[name] < len(recordings) / 2
                reason = "too few recordings have it" if is_rare else "it is not in the montage"
                counts[name, reason] += layouts[labels]
    return [{"channel": name, "reason": why, "recordings": n} for (name, why), n in counts.items()]
