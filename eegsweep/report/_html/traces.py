"""The worst mistakes as EEG. It is the only part of a report that holds samples."""

from collections.abc import Callable, Sequence

from eegsweep.data import Corpus, Recording
from eegsweep.report._figures.traces import BAND, clock, trace_picture
from eegsweep.report._markup import Html, caption, section, tag
from eegsweep.report._mistakes import (
    CONFUSED,
    FALSE_ALARM,
    MISSED,
    Mistake,
    Part,
    all_mistakes,
    worst,
)

TITLE = "The worst mistakes"
_HEADINGS = {MISSED: "Missed seizures", FALSE_ALARM: "False alarms", CONFUSED: "Confused classes"}


def traces_section(
    parts: Sequence[Part], corpus: Corpus, recording: Callable[[int], Recording], lead: str
) -> Html:
    found = worst(all_mistakes(parts, corpus))
    if not found:
        return section(TITLE, caption(f"{lead} There is no mistake to show."))
    text = (
        f"{lead} These are the mistakes that the model was surest of, one for a recording. The EEG "
        f"is in the model's montage, from {BAND[0]:g} to {min(BAND[1], corpus.sfreq / 2):g} Hz, "
        "with negative up and a line each second. The left side is blue and the right red."
    )
    if corpus.annotated:
        marked = "The marked seizure" if corpus.task == "detection" else "The true class"
        text += f" {marked} is shaded yellow. Beneath is the probability over a longer span"
        text += ", smoothed, with alarms as orange bars." if parts[0][1] else "."
    children = [caption(text)]
    for kind, mistakes in found.items():
        children += [tag("h3", _HEADINGS[kind]), *(_figure(m, corpus, recording) for m in mistakes)]
    return section(TITLE, *children)


def _figure(mistake: Mistake, corpus: Corpus, read: Callable[[int], Recording]) -> Html:
    text = _story(mistake, corpus)
    try:
        recording = read(mistake.recording)
        picture = trace_picture(mistake, recording, corpus)
        if recording.filled:
            text += " It lacks the starred channels, which repeat a neighbour."
    except Exception as error:  # one unreadable file must not cost the other traces
        picture = caption(f"Its EEG could not be drawn: {error!r}")
    title = tag("figcaption", corpus.entries[mistake.recording].name)
    return tag("figure", title, caption(text), picture)


def _story(mistake: Mistake, corpus: Corpus) -> str:
    at = clock((mistake.start - corpus.bounds[mistake.recording]) / corpus.sfreq)
    if mistake.rule:
        what = "A seizure" if mistake.kind == MISSED else "An alarm"
        text = (
            f"{what} of {(mistake.stop - mistake.start) / corpus.sfreq:.0f} s at {at}. "
            f"The probability peaked at {mistake.probability:.2f}"
        )
        if mistake.kind == MISSED and mistake.probability > mistake.rule.threshold:
            text += f", but was over the threshold for less than {mistake.rule.min_duration} s"
        return f"{text}."
    where = f"At {at} it" if len(mistake.piece.labels) > 1 or corpus.annotated else "It"
    return (
        f"{where} is {corpus.classes[mistake.truth]}, and the model gave "
        f"{corpus.classes[mistake.about]} a probability of {mistake.probability:.2f}."
    )
