"""EDFs written byte by byte, so that a test can make them odd, broken or sparse."""

import numpy as np


def channel(label, rate=8, unit="uV", limits=(-3276.8, 3276.7, -32768, 32767)):
    """By default, a stored 1 is 0.1 of the unit."""
    return label, unit, limits, rate


def write_edf(
    path,
    seconds=20,
    channels=("C3", "C4"),
    *,
    seed=0,
    events=None,
    start="03.02.0104.05.06",
    stamps=None,
    kind="",
    stated=None,
    record_seconds=1,
    patient="",
):
    """Returns each channel's stored numbers. With no seed, the samples are a hole in the file.

    `events` are (onset, duration or None, text), and `stamps` the times of the records.
    """
    channels = [channel(each) if isinstance(each, str) else each for each in channels]
    n_records, width = seconds // record_seconds, 3 if path.suffix == ".bdf" else 2
    rng = np.random.default_rng(seed)
    stored = []
    if seed is not None:
        stored = [rng.integers(-999, 999, (n_records, rate)) for *_, rate in channels]
    if events is not None:
        channels.append(channel("EDF Annotations", 200, "", (-1, 1, -32768, 32767)))
    text = (
        f"{patient:160}{start:16}{256 * (len(channels) + 1):<8}{kind:44}"
        f"{stated or n_records:<8}{record_seconds:<8}{len(channels):<4}"
    )
    header = (b"\xffBIOSEMI" if width == 3 else b"0       ") + text.encode()
    rows = [(label, "", unit, *limits, "", rate, "") for label, unit, limits, rate in channels]
    sizes = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    for column, size in zip(zip(*rows, strict=True), sizes, strict=True):
        fields = (each if isinstance(each, bytes) else str(each).encode() for each in column)
        header += b"".join(field.ljust(size) for field in fields)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(header)
        for record in range(n_records if stored else 0):
            for samples in stored:
                file.write(samples[record].astype("<i4")[:, None].view("u1")[:, :width].tobytes())
            if events is not None:
                stamp = stamps[record] if stamps else record * record_seconds
                lists = _lists(stamp, events[record::n_records])
                file.write(lists.ljust(200 * width, b"\0"))
        file.truncate(len(header) + n_records * width * sum(rate for *_, rate in channels))
    return [samples.ravel() for samples in stored]


def _lists(stamp, events):
    text = f"+{stamp}\x14\x14\0"
    for onset, duration, name in events:
        text += f"+{onset}" + (f"\x15{duration}" if duration else "") + f"\x14{name}\x14\0"
    return text.encode()
