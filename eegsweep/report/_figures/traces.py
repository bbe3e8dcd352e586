"""A page of EEG with the probability beneath it, as SVG: far smaller than Plotly's would be."""

import math
import re
from collections.abc import Iterator
from html import escape

import numpy as np
from scipy.signal import butter, sosfiltfilt

from eegsweep.data import Corpus, Recording
from eegsweep.report._markup import Html
from eegsweep.report._mistakes import MISSED, Mistake

BAND = (0.5, 40.0)  # Hz
_PAGE_SECONDS, _LEAD_SECONDS, _CONTEXT_SECONDS = 12, 2, 120
_SETTLING_SECONDS = 3  # read on each side of the page, for the filter
_LEAST_RATE = 120
_MOST_CHANNELS = 32
_LEFT, _RIGHT, _WIDTH, _TOP = 78, 930, 1000, 22
_STEPS = 4  # heights are whole numbers of quarter pixels


def trace_picture(mistake: Mistake, recording: Recording, corpus: Corpus) -> Html:
    offset, sfreq = int(corpus.bounds[mistake.recording]), corpus.sfreq
    start, stop = _page(mistake, offset, recording)
    page = _Scale(start / sfreq, stop / sfreq)
    own = corpus.entries[mistake.recording].stretches if corpus.annotated else []
    shaded = mistake.truth if corpus.task != "detection" else corpus.seizure_class
    marked = [(first / sfreq, last / sfreq) for first, last, label in own if label == shaded]
    n_channels = min(len(recording.channels), _MOST_CHANNELS)
    row = max(24, min(110, 220 // n_channels))
    bottom = _TOP + row * (n_channels + 1)
    parts = [
        *(page.box(*span, _TOP, bottom, "marked") for span in marked),
        *page.grid(1, _TOP, bottom),
        *_channels(recording, start, stop, n_channels, row),
    ]
    if len(mistake.piece.labels) > 1:
        parts += _probability(mistake, corpus, page, marked, bottom + 48)
        bottom += 48 + 70
    return Html(
        f'<svg class="eeg" role="img" viewBox="0 0 {_WIDTH} {bottom + 22}">{"".join(parts)}</svg>'
    )


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class _Scale:
    """From seconds to the picture's width."""

    def __init__(self, first: float, last: float) -> None:
        self.first, self.last = first, last

    def x(self, seconds: float) -> float:
        share = (seconds - self.first) / (self.last - self.first)
        return round(_LEFT + min(1, max(0, share)) * (_RIGHT - _LEFT), 1)

    def box(self, first: float, last: float, top: float, bottom: float, kind: str) -> str:
        left, right = self.x(first), self.x(last)
        path = f'<path class="{kind}" d="M{left} {top}H{right}V{bottom}H{left}z"/>'
        return path if left < right else ""

    def grid(self, step: int, top: float, bottom: float) -> Iterator[str]:
        yield self.box(self.first, self.last, top, bottom, "rule")
        for second in range(math.ceil(self.first / step) * step, int(self.last) + 1, step):
            yield f'<path class="rule" d="M{self.x(second)} {top}V{bottom}"/>'
            yield _text(clock(second), self.x(second), bottom + 14, "middle")


def _text(text: str, x: float, y: float, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'


def _page(mistake: Mistake, offset: int, recording: Recording) -> tuple[int, int]:
    """A missed seizure is read from just before its onset, and the rest around their peak."""
    length = round(_PAGE_SECONDS * recording.sfreq)
    start = mistake.peak - length // 2
    if mistake.kind == MISSED and mistake.rule:
        start = mistake.start - round(_LEAD_SECONDS * recording.sfreq)
    start = max(0, min(start - offset, recording.n_samples - length))
    return start, min(start + length, recording.n_samples)


def _filtered(recording: Recording, start: int, stop: int, n_channels: int) -> np.ndarray:
    sfreq, margin = recording.sfreq, round(_SETTLING_SECONDS * recording.sfreq)
    first, last = max(0, start - margin), min(recording.n_samples, stop + margin)
    block = recording.signal.read(first, last)[:n_channels].astype(np.float64)
    filters = [butter(2, BAND[0], "highpass", fs=sfreq, output="sos")]
    if sfreq > 2 * BAND[1]:
        filters.append(butter(4, BAND[1], fs=sfreq, output="sos"))
    padding = min(margin, last - first - 1)
    block = sosfiltfilt(np.vstack(filters), block, padtype="even", padlen=padding)
    return block[:, start - first : stop - first]


def _channels(
    recording: Recording, start: int, stop: int, n_channels: int, row: int
) -> Iterator[str]:
    step = max(1, int(recording.sfreq // _LEAST_RATE))
    block = _filtered(recording, start, stop, n_channels)[:, ::step]
    # By the median channel, so that one loose electrode does not flatten the rest.
    swing = float(np.median(np.percentile(np.abs(block), 98, axis=1)))
    microvolts = _round_up(1.5 * swing) if swing > 1e-9 else 100
    # SVG's y grows downwards, which puts negative up.
    heights = np.rint((block / microvolts).clip(-2, 2) * row * _STEPS).astype(int)
    across = (_RIGHT - _LEFT) * step / (stop - start)
    for number, (name, ys) in enumerate(zip(recording.channels, heights, strict=False)):
        y, is_filled = _TOP + row * (number + 1), name in recording.filled
        moves = "".join(f" 1 {dy}" for dy in np.diff(ys).tolist()).replace(" -", "-")
        yield _text(name[:10] + "*" * is_filled, _LEFT - 6, y + 4, "end")
        yield (
            f'<path class="wave {"filled" if is_filled else _side(name)}" d="M0 {ys[0]}l{moves}" '
            f'transform="matrix({across:.6g} 0 0 {1 / _STEPS} {_LEFT} {y})"/>'
        )
    if left_out := len(recording.channels) - n_channels:
        yield _text(f"{left_out} more channels are not drawn", _LEFT, _TOP - 6)
    yield f'<path class="bar" d="M{_RIGHT + 6} {_TOP + row}h6m-3 0v{row}m-3 0h6"/>'
    yield _text(f"{microvolts:g} µV", _RIGHT + 16, _TOP + 1.5 * row + 4)
    yield _text("− up", _RIGHT + 6, _TOP + row - 8)


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(n * power for n in (1, 2, 3, 5, 7, 10) if n * power >= value)


def _side(channel: str) -> str:
    """In the 10-20 system, odd electrodes are on the left."""
    numbers = re.findall(r"(?:^|-)[A-Z]{1,2}(\d+)", channel)
    sides = {"left" if int(number) % 2 else "right" for number in numbers}
    return sides.pop() if len(sides) == 1 else "middle"


def _probability(
    mistake: Mistake, corpus: Corpus, page: _Scale, marked: list[tuple[float, float]], top: int
) -> Iterator[str]:
    piece, rule, bottom = mistake.piece, mistake.rule, top + 70
    times = (piece.ranges - corpus.bounds[mistake.recording]) / corpus.sfreq
    values = piece.probabilities[:, mistake.about]
    values = rule.smoothed(values) if rule else values
    span = _Scale(
        max(times[0, 0], page.first - _CONTEXT_SECONDS),
        min(times[-1, 1], page.last + _CONTEXT_SECONDS),
    )
    yield from (span.box(*each, top, bottom, "marked") for each in marked)
    yield from span.grid(
        next(n for n in (1, 5, 10, 30) if span.last - span.first < 14 * n), top, bottom
    )
    left, right = span.x(page.first), span.x(page.last)
    yield f'<path class="lens" d="M{_LEFT} {top - 28}L{left} {top}H{right}L{_RIGHT} {top - 28}z"/>'
    yield span.box(page.first, page.last, top, bottom, "lens")
    shown = (times[:, 1] > span.first) & (times[:, 0] < span.last)
    points = zip(times[shown].mean(axis=1), bottom - 70 * values[shown], strict=True)
    yield f'<path class="chance" d="M{" ".join(f"{span.x(t)} {y:.1f}" for t, y in points)}"/>'
    yield _text("1", _LEFT - 6, top + 8, "end") + _text("0", _LEFT - 6, bottom, "end")
    yield _text("probability", _LEFT - 6, top + 39, "end")
    if rule:
        for onset, offset in rule.events(piece.probabilities[:, 1]):
            alarm = times[onset, 0], times[offset - 1, 1]
            yield span.box(*alarm, bottom - 5, bottom, "alarm")
            yield page.box(*alarm, _TOP - 5, _TOP, "alarm")
        y = round(bottom - 70 * min(1, rule.threshold), 1)
        yield f'<path class="threshold" d="M{_LEFT} {y}H{_RIGHT}"/>'
        yield _text("threshold", _RIGHT + 6, y) + _text(f"{rule.threshold:.4g}", _RIGHT + 6, y + 13)
