"""A data set's description as text."""

from eegsweep._results.data import DataDescription, ReadRecording, UnusedChannel
from eegsweep.cli._format import table


def print_data(found: DataDescription, with_files: bool = False) -> None:
    unit = " s" if found["annotated"] else ""
    classes = ", ".join(f"{name} ({count:,}{unit})" for name, count in found["classes"].items())
    rule = f" (from {found['patient_rule']})" if found["patient_rule"] else ""
    table(
        [
            ["layout", found["layout"]],
            ["recordings", found["recordings"]],
            ["patients", f"{found['patients'] or 'unknown'}{rule}"],
            ["hours", f"{found['hours']:.2f}"],
            ["seizures", f"{found['seizures']} ({found['seizure_seconds']:,.0f} s)"],
            ["classes", classes or "none"],
            ["channels", " ".join(found["montage"])],
            *_left_out(found["left_out"]),
            ["rate", f"{found['sfreq']:g} Hz" if found["sfreq"] else "unknown"],
        ]
    )
    if sources := found.get("sources"):
        print()
        header = [
            "source",
            "layout",
            "recordings",
            "patients",
            "hours",
            "seizures",
            "channels",
            "Hz",
        ]
        table([header, *([name, *_source(own)] for name, own in sources.items())])
    if with_files:
        print()
        header = ["recording", "patient", "seconds", "µV", "seizures or class"]
        table([header, *map(_file, found["files"])])
    for warning in found["warnings"]:
        print(f"Warning: {warning}")
    for path in found.get("written", ()):
        print(
            f"Wrote {path}. From now on the folder is read as that file says, so correct it there."
        )


def _left_out(unused: list[UnusedChannel]) -> list[list[str]]:
    by_reason: dict[str, list[str]] = {}
    for each in unused:
        by_reason.setdefault(each["reason"], []).append(each["channel"] or "(no name)")
    return [["left out", f"{', '.join(names)}: {reason}"] for reason, names in by_reason.items()]


def _source(own: DataDescription) -> list[object]:
    sizes = [
        own["recordings"],
        own["patients"] or "unknown",
        f"{own['hours']:.2f}",
        own["seizures"],
    ]
    return [own["layout"], *sizes, len(own["montage"]), f"{own['sfreq'] or 0:g}"]


def _file(each: ReadRecording) -> list[str]:
    spans = ", ".join(f"{onset:g} to {offset:g} s" for onset, offset in each["seizures"])
    labels = each["label"] or spans or ("none" if each["labelled"] else "unlabelled")
    return [
        each["name"],
        each["patient"] or "-",
        f"{each['seconds']:g}",
        f"{each['sd_uv']:.3g}",
        labels,
    ]
