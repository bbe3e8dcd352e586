"""What a sweep's report and an evaluation's both show."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from eegsweep._results.scores import SourceScores
from eegsweep._wording import CONFOUNDED, counted, has_interval
from eegsweep.data import AlarmCurve, Corpus, EventRule
from eegsweep.evaluation import Predictions, Scores
from eegsweep.report._figures.alarms import alarms_figure
from eegsweep.report._figures.scores import confusion_figure, curve_figures, patients_figure
from eegsweep.report._markup import Html, caption, decimal, folded, join, section, table, tag, words

ALARMS = "Seizures found against false alarms"
_BY_SOURCE = ("sensitivity", "specificity", "event_f1", "false_alarms_per_day", "detection_delay")


def guarded(title: str, make: Callable[[], Html]) -> Html:
    """A section that is only a picture must not cost the page its results."""
    try:
        return make()
    except Exception as error:
        return section(title, caption(f"This could not be drawn: {error!r}"))


def grid(figures: Iterable[Html | None], kind: str = "halves") -> Html:
    drawn = [each for each in figures if each]
    return tag("div", *drawn, kind=kind) if drawn else Html()


def banner(title: str, facts: Sequence[str], brand: str) -> Html:
    return tag(
        "header", tag("p", brand, kind="brand"), tag("h1", title), caption(" · ".join(facts))
    )


def verdict_section(score: Sequence[Html], listing: Html | None, notices: Sequence[str]) -> Html:
    """A source that gives the label away undoes the score, so that notice comes before it."""
    grave = [text for text in notices if text.startswith(CONFOUNDED)]
    rest = [tag("li", text) for text in notices if text not in grave]
    return tag(
        "section",
        *(tag("p", text, kind="grave") for text in grave),
        tag("div", tag("div", *score, kind="score"), listing, kind="verdict"),
        tag("ul", *rest, kind="notices") if rest else None,
    )


def sources_section(sides: Mapping[str, Mapping[str, SourceScores]], metric: str) -> Html:
    listed = [(name, side, own) for side, sources in sides.items() for name, own in sources.items()]
    if not listed:
        return Html()
    listed.sort(key=lambda row: row[0])
    first = listed[0][2]
    names = [name for name in dict.fromkeys([metric, *_BY_SOURCE]) if name in first["scores"]]
    has_counts, has_sides = first["seizures"] is not None, len(sides) > 1

    def found(own: SourceScores) -> str:
        return f"{own['found']} of {own['seizures']}" if own["seizures"] else decimal(None)

    def cell(own: SourceScores, name: str) -> Html:
        ends = own.get("intervals", {}).get(name)
        interval = (
            tag("small", "{:.2f} to {:.2f}".format(*ends)) if ends and has_interval(ends) else None
        )
        return join([decimal(own["scores"].get(name)), interval])

    rows = [
        [name, *[side] * has_sides, f"{own['hours']:,.2f}"]
        + [found(own), str(own["false_alarms"])] * has_counts
        + [cell(own, each) for each in names]
        for name, side, own in listed
    ]
    header = [
        "source",
        *[""] * has_sides,
        "hours",
        *["seizures found", "false alarms"] * has_counts,
    ]
    text = "A dash is a score that the source cannot give, as sensitivity where it has no seizure."
    if any(own.get("intervals") for *_, own in listed):
        text += " Beneath a score is its 95% interval, over patients."
    listing = table([*header, *map(words, names)], rows, text=range(1 + has_sides))
    return section("Scores for each source", caption(text), listing)


def alarms_section(curves: Mapping[str, AlarmCurve], rule: EventRule) -> Html:
    # With no background, there is no rate of false alarms.
    curves = {name: curve for name, curve in curves.items() if curve.background_hours}
    if not curves:
        return Html()
    text = (
        f"The rule in use raises an alarm when the probability, averaged over {rule.smoothing} s, "
        f"stays above {rule.threshold:g} for {rule.min_duration} s. A curve moves that threshold. "
    )
    for name, curve in curves.items():
        text += (
            f"{name.capitalize()} holds {counted(curve.seizures, 'seizure')} and "
            f"{curve.background_hours:,.2f} hours of background, so one false alarm is "
            f"{24 / curve.background_hours:,.1f} a day. "
        )
    if "validation" in curves:
        text += "Validation chose the rule, so it flatters it. "
    text += "Curves sum over recordings, while the event scores are means over patients."
    return section(ALARMS, caption(text), alarms_figure(curves, rule.threshold))


def predictions_sections(predictions: Predictions, corpus: Corpus, text: str) -> Html:
    if len(corpus.sources[0]) > 1:
        text += " Each counts once here, while the scores above weigh the sources alike."
    matrix = confusion_figure(predictions, corpus.classes)
    parts = [section("Confusion matrix", caption(f"{text} Shares are of the true class."), matrix)]
    if curves := curve_figures(predictions, corpus.classes, corpus.positive):
        text += " Dotted lines are chance."
        parts.append(section("ROC and precision-recall curves", caption(text), grid(curves)))
    return join(parts)


def patients_section(sides: Mapping[str, Mapping[str, Scores]], metric: str) -> Html:
    listed = sorted((name, side) for side, patients in sides.items() for name in patients)
    if not listed:
        return Html()
    names = list(sides[listed[0][1]][listed[0][0]])
    rows = (
        [name, side, *(decimal(sides[side][name].get(n)) for n in names)] for name, side in listed
    )
    listing = folded("All their scores", table(["patient", "", *map(words, names)], rows, (0, 1)))
    return section("Scores for each patient", patients_figure(sides, metric), listing)
