"""The worst mistakes, and the page of an evaluation, from predictions written by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

from eegsweep.data import AlarmCurve, ArraySignal, Corpus, CorpusEntry, EventRule, Recording
from eegsweep.evaluation import Evaluated, Predictions, Scorer, caveats, count_events, undivided
from eegsweep.report import render_evaluation
from eegsweep.report._html.common import ALARMS
from eegsweep.report._mistakes import FALSE_ALARM, MISSED, all_mistakes, worst
from tests.report.sweeps import MARKUP, Page

RATE, SECONDS, RULE = 32, 900, EventRule(0.5, 1, 5)
VALIDATED = AlarmCurve([2.0, 0.5, 0.1], [0, 3, 4], [0, 1, 9], 4, 24.0)
# For each recording: its seizures, and the stretches that the model gave more than 0.01.
PLOT = [
    ([(100, 130)], [(100, 130, 0.4)]),
    ([(100, 130), (500, 530)], [(100, 130, 0.05), (500, 530, 0.1)]),
    ([(100, 130)], [(100, 130, 0.2), (600, 620, 0.7)]),
    ([(100, 130)], [(100, 130, 0.3), (300, 320, 0.95), (600, 620, 0.9)]),
    ([(100, 130)], [(160, 170, 0.99)]),  # late, but near enough to count
    ([], [(300, 320, 0.8), (700, 702, 0.99)]),  # the second is too short for an alarm
    ([], [(300, 320, 0.6)]),
]


class Watched(ArraySignal):
    def read(self, start, stop):
        assert stop - start <= 20 * RATE
        return super().read(start, stop)


def evaluated(plot=PLOT, task="detection"):
    entries, recordings, chances = [], [], np.full((len(plot), SECONDS), 0.01)
    channels, samples = ("FP1-F7", MARKUP), np.zeros((2, SECONDS * RATE), np.float32)
    samples[0, 103 * RATE] = -100
    for n, (seizures, raised) in enumerate(plot):
        edges = [0, *(RATE * time for span in seizures for time in span), SECONDS * RATE]
        stretches = [[*edges[i : i + 2], i % 2] for i in range(len(edges) - 1)]
        name, source = f"r{n}", "ward" if seizures else "healthy"
        entries.append(CorpusEntry(name, name, f"p{n}", edges[-1], stretches, name, None, source))
        recordings.append(Recording(name, Watched(samples), RATE, channels, edges[-1], name))
        for onset, offset, chance in raised:
            chances[n, onset:offset] = chance
    corpus = Corpus(task, ["background", "seizure"], 1, RATE, list(channels), entries, True)
    units, rule = corpus.labelled_seconds, RULE if task == "detection" else None
    both = np.column_stack([1 - chances.ravel(), chances.ravel()])
    predictions = Predictions(units, corpus.labels_at_middle(units), both)
    scorer = Scorer(corpus, undivided(corpus), "accuracy", bool(rule), 0)
    result = scorer.test([predictions], [rule]) | {"model": "m", "metric": "accuracy"}
    result |= {"intervals": {}, "seen": ["old"], "unfamiliar": ["r0"], "warnings": caveats(corpus)}
    return Evaluated(result, corpus, predictions, recordings, rule, rule and VALIDATED)


@pytest.fixture(scope="module")
def found():
    return evaluated()


def page_of(found, traces=True):
    return Page(source=render_evaluation(found, traces))


def test_the_worst_are_the_surest_of_the_mistakes_that_are_scored(found):
    mistakes = list(all_mistakes([(found.predictions, RULE)], found.corpus))
    seizures, hits, false, _ = (
        count_events(found.predictions, found.corpus, [RULE]).counts[0].sum(0)
    )
    kinds = [each.kind for each in mistakes]
    assert (kinds.count(MISSED), kinds.count(FALSE_ALARM)) == (seizures - hits, false) == (5, 5)
    picked = {
        kind: [(m.recording, m.start // RATE % SECONDS) for m in own]
        for kind, own in worst(mistakes).items()
    }
    assert picked == {
        MISSED: [(1, 100), (2, 100), (3, 100)],
        FALSE_ALARM: [(3, 300), (5, 300), (2, 600)],
    }


def test_the_page_draws_them_with_negative_up_and_at_the_right_time(found):
    page = page_of(found)
    assert page.texts["figcaption"][:6] == ["r1", "r2", "r3", "r3", "r5", "r2"]
    assert page.source.count('<svg class="eeg"') == 6
    assert "b" not in page.tags
    first, moves = re.search(r'class="wave left" d="M0 (-?\d+)l([^"]+)', page.source).groups()
    heights = np.cumsum([int(first), *map(int, re.findall(r"-?\d+", moves)[1::2])])
    assert (len(heights), np.abs(heights).argmax()) == (12 * RATE, 5 * RATE)
    assert heights[5 * RATE] < 0  # SVG's y grows downwards


def test_the_page_has_both_curves_the_sources_and_what_was_left_out(found):
    page = page_of(found)
    here, validated, marks = page.figures[ALARMS][0]["data"]
    assert (here["name"], validated["y"]) == ("this data", [0, 0.75, 1])
    assert marks["y"] == [round(1 / 6, 4), 0.75]
    assert {"healthy", "ward", "1 of 6"} <= {*page.texts["td"]}
    assert {"old", "r0"} <= {*page.texts["p"]}
    assert '<p class="grave">The source alone predicts' in page.source


def test_without_traces_no_signal_is_read(found):
    page = page_of(replace(found, recordings=None), traces=False)
    assert "svg" not in page.tags
    assert "The worst mistakes" not in page.texts["h2"]


def test_a_fault_costs_only_its_own_picture(found, monkeypatch):
    recordings = [replace(r, signal=None) if r.name == "r1" else r for r in found.recordings]
    page = page_of(replace(found, recordings=recordings))
    assert page.source.count('<svg class="eeg"') == 5
    assert page.text.count("could not be drawn") == 1
    monkeypatch.setattr("eegsweep.report._html.traces.worst", lambda _: 1 / 0)
    assert page_of(found).texts["h2"] == page.texts["h2"]


def test_data_with_no_seizure_shows_its_rate_of_false_alarms():
    page = page_of(evaluated(PLOT[5:]))
    assert page.figures[ALARMS][0]["data"][0]["x"] == [round(np.log10(1 + 96), 4)] * 2
    assert page.texts["h3"] == ["False alarms"]
    assert "could not be drawn" not in page.text


def test_another_task_has_traces_and_no_curve():
    page = page_of(evaluated(task="prediction"))
    assert ALARMS not in page.texts["h2"]
    assert (page.texts["h3"], page.source.count('<svg class="eeg"')) == (["Confused classes"], 3)
