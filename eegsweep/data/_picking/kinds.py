"""Tell from their labels which signals are not EEG.

A word such as ECG settles it. But LOC1 is an eye lead beside scalp channels and a contact on a
depth electrode LOC1 to LOC8, so short names are judged in the company of the file's other labels.
"""

import re
from collections import defaultdict
from functools import lru_cache

from eegsweep.data._core.channels import electrodes, is_scalp

LABELS = "labels"
TIMES = "times or row numbers"

_HEART, _EYE, _MUSCLE = "a heart signal", "an eye signal", "a muscle signal"
_BODY, _TRIGGER = "a sensor of breath, blood or movement", "a trigger or status signal"
_SPARE, _DEVICE = "an auxiliary input", "a headset's own measure, such as contact quality"

# Each is a whole word of the label.
_WORDS = {
    _DEVICE: r"(RAW)?[CE]Q(?!'?[ _]?\d)|QUALITY|INTERPOLATED|HSI(?=_)|HEADBANDON|RSSI|PACKET"
    r"|^(POW|PM|MOT|MC|FE)(?=\.[A-Z])|^FUNC(?=_)",
    _HEART: r"\w*E[CK]G\w*|HEART\w*|CARDI\w+|PULSE\w*|HRV|IBI",
    _EYE: r"\w*EOG\w*|(LEFT|RIGHT|[LR])?EYES?(LEFT|RIGHT|[LR])?|OCULAR|BLINK",
    _MUSCLE: r"\w*EMG\w*|[LRC]?CHIN[LRZ]?|(SUB)?MENT(AL|ALIS|ON)|(LEFT|RIGHT|[LR])?(LEG|ARM)[LR]?"
    r"|TIB(IAL\w*)?[LR]?|DELT(OID)?[LR]?|MASSETER|MUSCLE",
    _BODY: r"RESP\w*|BREATH\w*|THO(R|RAX|RACIC)?|CHEST|ABD(O\w*)?|\w*FLOW|NASAL|CANNULA|SNOR\w+"
    r"|EFFORT|THERM\w*|TEMPERATURE|PRESSURE|CPAP|S[AP]O|ETCO|OSAT|PLETH\w*|PPG|GSR|EDA"
    r"|ACC(EL\w*|[XYZ])|GYRO\w*|POSITION|BODY|SOUND|AUDIO|LIGHT",
    _TRIGGER: r"STATUS|TRIG\w*|STIM(ULUS)?|EVENTS?|MARK(ERS?)?|MKR|PHOT(IC|O\w*)|VNS|SYNC|TTL"
    r"|BATTERY|BURSTS|SUPPR|IMPEDANCE|ANALOG|DIGITAL|STI(?=[ _]?\d{3})",
    LABELS: r"(IS|HAS)?(SEIZURES?|SZ|(PRE|INTER|POST)?ICTAL)|(CLASS)?LABELS?|CLASS|TARGET|FLAG"
    r"|ANNOT\w*|OUTCOME|STAGE|STATE|TRUTH|^Y|PATIENT\w*|SUBJECT\w*|^ID$",
    TIMES: r"TIME(S|STAMPS?)?|^(T|SEC(OND)?S?)(?=$|[ _]*[(\[]|[ _]M?S$)|INDEX|IDX|COUNTER|EPOCH"
    r"|^SAMPLES?(?![ _]?\d)|UNNAMED(?=: 0)",
}
_PATTERNS = {kind: re.compile(rf"(?<![A-Z])({words})(?![A-Z])") for kind, words in _WORDS.items()}
# Depth electrodes have these names too: lateral occipital, right hippocampus, anterior cingulate.
_SHORT_NAMES = {
    **dict.fromkeys(("HR", "PR", "LUE", "RAE"), _HEART),
    **dict.fromkeys(("LOC", "ROC", "E"), _EYE),
    **dict.fromkeys(("LAT", "RAT"), _MUSCLE),
    **dict.fromkeys(("TEMP", "ACC", "GYR", "POS", "MIC", "CO"), _BODY),
    **dict.fromkeys(("MK", "STI"), _TRIGGER),
}
_INPUTS = ("X", "DC", "AUX", "EXG", "MISC", "BIP", "BP", "BN", "NA")  # numbered as contacts are
_NUMBERED = re.compile(r"([A-Z]+'?)[ _]?(\d{1,4})")
_SHORTEST_SHAFT = 3


@lru_cache(maxsize=256)
def other_kinds(labels: tuple[str, ...]) -> tuple[str | None, ...]:
    """For each label, what the signal is if it is not EEG."""
    kinds = [_by_words(label) for label in labels]
    names = [electrodes(label)[0] for label in labels]
    numbers = defaultdict(set)
    for name, kind in zip(names, kinds, strict=True):
        if not kind and (match := _NUMBERED.fullmatch(name)):
            numbers[match[1]].add(int(match[2]))
    # Depth electrodes may be called C or F, but scalp positions seldom count 1, 2, 3.
    has_scalp = any(is_scalp(name) and not {1, 2, 3} <= numbers[_stem(name)] for name in names)
    stems = {stem for stem, own in numbers.items() if own}
    has_shafts = any(
        len(numbers[stem]) >= _SHORTEST_SHAFT and stem not in _INPUTS and not is_scalp(f"{stem}1")
        for stem in stems
    )

    def by_company(name: str) -> str | None:
        stem = _stem(name)
        if not _NUMBERED.fullmatch(name):
            first = re.split(r"[ _/]", name)[0] if re.search(r"[ _/][LRXYZ]$", name) else name
            if name.startswith("$") or name in _INPUTS[1:]:  # Nihon Kohden's $A1 is a reference
                return _SPARE
            return _SHORT_NAMES.get(first) if has_scalp or first != "E" else None
        is_shaft = max(numbers[stem]) >= _SHORTEST_SHAFT
        if stem in _INPUTS:
            is_alone = stems == {stem} and not has_scalp
            return None if is_alone or (is_shaft and (has_shafts or not has_scalp)) else _SPARE
        return _SHORT_NAMES.get(stem) if has_scalp and not is_shaft else None

    return tuple(kind or by_company(name) for name, kind in zip(names, kinds, strict=True))


def may_be_an_input(label: str) -> bool:
    """Amplifiers for depth electrodes have inputs DC1, DC2, ... that no rule tells from a shaft."""
    return _stem(electrodes(label)[0]) in _INPUTS[1:]


def _by_words(label: str) -> str | None:
    if not any(map(str.isalnum, label)):
        return "a dummy"
    text = label.strip().upper()
    if re.fullmatch(r"Y'?[ _]?\d+(-.*)?", text):  # a shaft Y
        return None
    texts = (text, re.sub("(?<=[a-z]{3})(?=[A-Z][a-z])", " ", label).upper())  # MarkerHardware
    return next((kind for kind, words in _PATTERNS.items() if any(map(words.search, texts))), None)


def _stem(name: str) -> str:
    match = _NUMBERED.fullmatch(name)
    return match[1] if match else name
