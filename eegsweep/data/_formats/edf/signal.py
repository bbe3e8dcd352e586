"""The samples of an EDF or BDF file, decoded by MNE.

MNE is handed an excerpt that holds just the samples asked for. Given the file, it would read all
of it for the annotations, take "UV" or a blank unit for volts, and resample slower channels
differently for every span.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.data._core.resampling import Resampled
from eegsweep.data._files.file_tree import Address
from eegsweep.data._files.random_access import read_parts
from eegsweep.data._formats.edf.header import (
    BDF_MARK,
    BLOCK_BYTES,
    SIGNAL_FIELD_WIDTHS,
    Channel,
    Header,
    number,
)

_EXCERPT_BYTES = 2**23
_LARGE_RECORD_BYTES = 2**20


@dataclass(frozen=True, eq=False)
class SameRateChannels:
    address: Address
    location: str
    header: Header
    channels: tuple[Channel, ...]
    microvolts: tuple[float, ...]  # in one unit of each channel

    @property
    def samples_per_record(self) -> int:
        return self.channels[0].samples_per_record

    def read(self, start: int, stop: int) -> np.ndarray:
        stop = min(stop, self.header.n_records * self.samples_per_record)
        samples = np.empty((len(self.channels), max(0, stop - start)), np.float32)
        step = max(1, _EXCERPT_BYTES * self.samples_per_record // self.header.record_bytes)
        for at in range(start, stop, step):
            decoded = self._decode(self.stored_bytes(at, min(at + step, stop)))
            samples[:, at - start : at - start + step] = decoded
        return samples

    def stored_bytes(self, start: int, stop: int) -> np.ndarray:
        """As (channels, samples, bytes)."""
        header, per_record = self.header, self.samples_per_record
        width, shape = header.sample_bytes, (len(self.channels), -1, header.sample_bytes)
        first, last = start // per_record, -(-stop // per_record)
        if header.record_bytes > _LARGE_RECORD_BYTES:  # some files are one record from end to end
            pieces = []
            for record in range(first, last):
                low = max(start - record * per_record, 0)
                high = min(stop - record * per_record, per_record)
                at = header.first_byte + record * header.record_bytes + low * width
                offsets = [at + channel.offset for channel in self.channels]
                pieces.append(self._bytes(offsets, (high - low) * width).reshape(shape))
            return np.concatenate(pieces, axis=1)
        at = header.first_byte + first * header.record_bytes
        records = self._bytes([at], (last - first) * header.record_bytes).reshape(last - first, -1)
        rows = [
            records[:, each.offset : each.offset + per_record * width] for each in self.channels
        ]
        skipped = first * per_record
        return np.array(rows).reshape(shape)[:, start - skipped : stop - skipped]

    def _bytes(self, offsets: Sequence[int], size: int) -> np.ndarray:
        return np.frombuffer(read_parts(self.address, self.location, offsets, size), np.uint8)

    def _decode(self, stored: np.ndarray) -> np.ndarray:
        import mne

        is_bdf = self.header.sample_bytes == 3
        excerpt = _excerpt_header(self.channels, stored.shape[1], is_bdf) + stored.tobytes()
        read_raw = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
        raw = read_raw(io.BytesIO(excerpt), stim_channel=None, preload=True, verbose="error")
        # The excerpt calls every unit a volt, so that MNE leaves the physical values as they are.
        samples: np.ndarray = raw.get_data() * np.array(self.microvolts)[:, np.newaxis]
        return samples


@dataclass(frozen=True, eq=False)
class EdfSignal:
    groups: tuple[SameRateChannels, ...]
    order: list[int]  # where each channel is among the groups' channels
    samples_per_record: int

    def read(self, start: int, stop: int) -> np.ndarray:
        blocks = [self._at_common_rate(group, start, stop) for group in self.groups]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)[self.order]

    def stored_microvolts(self) -> np.ndarray:
        """In one step of each channel's stored numbers."""
        steps = []
        for group in self.groups:
            for channel, unit in zip(group.channels, group.microvolts, strict=True):
                low, high, digital_low, digital_high = map(number, channel.limits)
                steps.append(abs(unit * (high - low) / (digital_high - digital_low)))
        return np.array(steps)[self.order]

    def read_stored(self, start: int, stop: int) -> np.ndarray:
        blocks = []
        for group in self.groups:
            nearest = np.arange(start, stop) * group.samples_per_record // self.samples_per_record
            stored = group.stored_bytes(int(nearest[0]), int(nearest[-1]) + 1)
            codes = np.ascontiguousarray(stored[:, :, -2:] if stored.shape[2] > 2 else stored)
            codes = codes.view("<i2")[:, :, 0]
            if stored.shape[2] > 2:
                codes = codes.astype(np.int32) << 8 | stored[:, :, 0]
            same_rate = group.samples_per_record == self.samples_per_record
            blocks.append(codes if same_rate else codes[:, nearest - nearest[0]])
        return np.concatenate(blocks)[self.order]

    def _at_common_rate(self, group: SameRateChannels, start: int, stop: int) -> np.ndarray:
        own, common = group.samples_per_record, self.samples_per_record
        if own == common or start >= stop:
            return group.read(start, stop)
        shared = int(np.gcd(own, common))
        n_samples = own * group.header.n_records
        return Resampled(group, n_samples, common // shared, own // shared).read(start, stop)


def _excerpt_header(channels: Sequence[Channel], n_samples: int, is_bdf: bool) -> bytes:
    size = BLOCK_BYTES * (len(channels) + 1)
    text = f"{'':160}01.01.8500.00.00{size:<8}{'':44}{1:<8}{1:<8}{len(channels):<4}"
    rows = [
        (row, "", "V", *channel.limits, "", n_samples, "") for row, channel in enumerate(channels)
    ]
    for column, width in zip(zip(*rows, strict=True), SIGNAL_FIELD_WIDTHS, strict=True):
        text += "".join(f"{field:<{width}}" for field in column)
    return (BDF_MARK if is_bdf else b"0".ljust(8)) + text.encode("ascii", "replace")
