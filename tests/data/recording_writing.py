"""Recordings in the formats other than EDF. Samples are (channels, samples), in microvolts."""

import h5py
import mne
import numpy as np
import pybv

RATE = 100
SUFFIXES = (".vhdr", ".set", ".fif", ".fif.gz", ".lay", ".EEG")
_NIHON_KOHDEN = b"EEG-1100A V01.00"


def noise(n_channels, n_samples=30 * RATE, seed=0):
    return np.random.default_rng(seed).normal(0, 20, (n_channels, n_samples))


def write_recording(path, labels, samples, marks=()):
    """`marks` are (whole seconds, text)."""
    path.parent.mkdir(parents=True, exist_ok=True)
    writers = {".vhdr": _brainvision, ".lay": _persyst, ".EEG": _nihon_kohden}
    writers.get(path.suffix, _by_mne)(path, list(labels), samples, marks)
    return path


def write_matlab_73(path, **variables):
    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for pair in value.items():
                put(item, *pair)
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.uint16([[*map(ord, value)]]).T), "char"
        elif isinstance(value, list):
            held = group.file.require_group("#refs#")
            refs = [[put(held, str(len(held)), each).ref] for each in value]
            item, kind = group.create_dataset(name, data=refs, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, tuple):  # the shape of an array that takes no space
            item, kind = group.create_dataset(name, value, "f8", compression="gzip"), "double"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for pair in variables.items():
            put(file, *pair)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def _by_mne(path, labels, samples, marks):
    raw = mne.io.RawArray(samples * 1e-6, mne.create_info(labels, RATE, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([at for at, _ in marks], 0, [text for _, text in marks]))
    (raw.export if path.suffix == ".set" else raw.save)(path, verbose="error")


def _brainvision(path, labels, samples, marks):
    events = [{"onset": at * RATE, "description": text, "type": "Comment"} for at, text in marks]
    pybv.write_brainvision(
        data=samples * 1e-6,
        sfreq=RATE,
        ch_names=labels,
        fname_base=path.stem,
        folder_out=path.parent,
        events=events or None,
    )


def _persyst(path, labels, samples, marks):
    np.rint(samples.T * 10).astype("<i2").tofile(path.with_suffix(".dat"))
    lines = [
        f"[FileInfo]\nFile={path.stem}.dat\nFileType=Interleaved\nSamplingRate={RATE}",
        f"HeaderLength=0\nCalibration=0.1\nWaveformCount={len(labels)}\nDataType=0",
        "[Patient]\nFirst=\nMiddle=\nLast=\nSex=\nHand=\nID=\nBirthDate=01/02/80",
        "TestDate=01/02/2020\nTestTime=03:04:05\n[ChannelMap]",
        *(f"{label}-Ref={number}" for number, label in enumerate(labels, start=1)),
        "[Comments]",
        *(f"{at},0,0,100,{text}" for at, text in marks),
    ]
    path.write_text("\n".join(lines) + "\n")


def _nihon_kohden(path, labels, samples, marks):
    def block(size, fields):
        content = bytearray(size)
        for at, value in fields.items():
            content[at : at + len(value)] = value
        return bytes(content)

    start = {0: _NIHON_KOHDEN, 0x81: _NIHON_KOHDEN, 0x91: b"\1\0\4"}
    fields = {0x411: b"\1\xfe\x17", 0x17FE: b"\1", 0x1824: bytes([len(labels)])}
    fields[0x1818] = RATE.to_bytes(2, "little") + (samples.shape[1] // 10).to_bytes(4, "little")
    fields |= {0x1825 + 10 * row: bytes([row]) for row in range(len(labels))}
    codes = np.rint(np.vstack([samples, samples[:1]]).T * 10.24 + 0x8000).astype("<u2")
    path.write_bytes(block(0x1825 + 10 * len(labels), start | fields) + codes.tobytes())
    names = "".join(f"{row:04}={label}\n" for row, label in enumerate(labels))
    path.with_suffix(".21E").write_text(f"[ELECTRODE]\n{names}")
    logs = "".join(f"{text:\0<20}0000{at:02}".ljust(45, "\0") for at, text in marks).encode()
    log = block(0x414, start | {0x401: _NIHON_KOHDEN, 0x412: bytes([len(marks)])})
    path.with_suffix(".LOG").write_bytes(log + logs)
