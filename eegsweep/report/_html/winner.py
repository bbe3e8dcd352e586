"""The winner beyond its one score: by source, short of channels, at other thresholds, and wrong."""

from collections.abc import Iterator

from eegsweep._errors import InputError
from eegsweep.report._html.common import ALARMS, alarms_section, guarded, sources_section
from eegsweep.report._html.traces import TITLE, traces_section
from eegsweep.report._markup import Html, caption, decimal, section, table, words
from eegsweep.report._results import Results

_COSTS = (
    *("sensitivity", "specificity", "event_sensitivity", "event_f1"),
    *("false_alarms_per_day", "hours_scored"),
)


def winner_sections(results: Results) -> Iterator[Html]:
    chosen = {"test": results.test, "validation": results.chosen}
    sides = {side: each["sources"] for side, each in chosen.items() if each}
    if len(results.corpus.sources[0]) > 1:
        yield sources_section(sides, results.metric)
    yield _missing_channels(results)
    yield guarded(ALARMS, lambda: _alarms(results))
    if results.space.traces:
        yield guarded(TITLE, lambda: _traces(results))


def _missing_channels(results: Results) -> Html:
    if not (test := results.test) or not (cost := test["missing_channels"]):
        return Html()
    n_channels = len(results.corpus.channels)
    names = [name for name in dict.fromkeys([results.metric, *_COSTS]) if name in test["scores"]]
    tests = {f"all {n_channels}": test["scores"], f"{cost['channels']} missing": cost["scores"]}
    rows = [[side, *(decimal(own.get(name)) for name in names)] for side, own in tests.items()]
    text = (
        f"The model takes recordings that lack up to {cost['channels']} of its {n_channels} "
        "channels, and fills them from their neighbours. The test was repeated with that many "
        "missing, drawn at random for each recording."
    )
    listing = table(["channels", *map(words, names)], rows)
    return section("The cost of missing channels", caption(text), listing)


def _alarms(results: Results) -> Html:
    curve, rule = results.alarm_curve, results.event_rule
    return alarms_section({"validation": curve}, rule) if curve and rule else Html()


def _traces(results: Results) -> Html:
    corpus = results.corpus
    try:
        signals = corpus.open_signals(results.home.signals)
    except FileNotFoundError:
        return section(TITLE, caption("The home no longer holds the signals, so none is drawn."))
    except InputError as error:
        return section(TITLE, caption(f"No signal is drawn. {error}"))
    lead = "From the test." if results.test else "From validation."
    return traces_section(results.parts, corpus, lambda n: corpus.recording(n, signals), lead)
