"""What an event's text says of a seizure, however it is worded."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

# With the Temple University corpus's codes, such as fnsz, and the usual slips of the keyboard.
_NAME = (
    r"(?:szs?|szr|seiz|s(?:ei|ie|e|i)zures?|ictal|(?:fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz"
    r"|f?btcs|gtcs?|tonic clonic|status epilepticus)"
)
_SEIZURE = re.compile(rf"\b{_NAME}(?:onset|start|offset|end)?\b")
_NAMES = rf"{_NAME}(?: {_NAME})*\b"
# A type with nothing else in its clause names a seizure: "absence", but not "absence of alpha".
_TYPE_ALONE = re.compile(
    r"^((?:a?typical |brief )?absences?|f[ia]{1,2}s|fbtc|btcs?|cps|sps|ncse|ec?sz"
    r"|(?:focal |generali[sz]ed )?(?:a?tonic|(?:myo)?clonic)|(?:epileptic|infantile) spasms?"
    r"|focal (?:aware|(?:impaired|preserved) (?:awareness|consciousness))"
    r"|(?:complex|simple) partial)(?=(?: (?:onset|start|offset|end|stop))?(?: ,|$))"
)
_NO = (
    r"(?:no|not|nor|neither|never|nil|zero|nothing|without|denie[sd]|neg(?:ative)? for"
    r"|(?:absence|lack|free) of)"
)
# What may stand between a denial and the name: "no clear evidence of any EEG seizure".
_QUALIFIER = (
    r"(?:an?|any|or|and|of|for|with|to|eeg|(?:sub|electro)?clinical|electrographic|electrical"
    r"|epileptic|epileptiform|focal|generali[sz]ed|further|more|other|new|clear|definite|definitive"
    r"|obvious|convincing|overt|true|real|recorded|evidence|signs?|indications?|suggest\w*"
    r"|consistent|typical|show|have|had|see|discharges|spikes|events|activity)"
)
_SEEN = r"(?:seen|observed|recorded|captured|detected|noted|present|identified|evident|found)"
_DENIED = re.compile(
    rf"\b(?:non|pre|post|inter|peri) ?{_NAMES}"
    rf"|\b{_NO}(?: {_QUALIFIER})* {_NAMES}(?: n?or(?: {_QUALIFIER})* {_NAMES})*"
    rf"|\b{_NAME} free\b"
    rf"|\b{_NAME}(?: (?:activity|patterns?|events?|is|are|was|were|{_SEEN}|,))*"
    rf" (?:none|nil|no|false|absent|negative|(?:none|not|never) {_SEEN}|did not occur)$"
)
# These speak of a seizure, but need not mark one.
_MENTIONED = re.compile(
    rf"\b{_NO}(?: (?!change)\w+)* {_NAMES}"
    rf"|\b{_NO} (?:\w+ )+,(?: \w+| ,)*? (?:seizures\b|n?or (?:\w+ )*{_NAMES})"  # a list, denied
    r"|\b(?:before|after|between|since|history|hx|risk|prior|r o|anti|in case of"
    r"|(?:concern|evaluat|monitor|watch|look|screen|check)\w* for)"
    rf"(?: (?!change)\w+){{0,2}} {_NAMES}"
    rf"|\b{_NAME} (?:push ?)?(?:button|medications?|meds|drugs?|history|precautions?|alarm|like"
    r"|risk|prophylaxis|protocol|monitoring|threshold|watch|diary)\b"
)
_DOUBTED = re.compile(
    r"\b(?:possibl[ey]|probabl[ey]|suspect\w*|suspici\w+|questionable|query|maybe|(?:un)?likely"
    r"|doubtful|uncertain|unsure|unconfirmed|not (?:confirmed|sure|real)|ruled? out|rejected"
    r"|excluded?|detect\w+|false (?:alarm|positive)|no[nt] ?epileptic|psychogenic|pnes|pseudo"
    r"|mimic\w*|resembl\w+|imitat\w+|simulated|dissociative|equivocal|vs|versus|ago)\b"
    rf"|\bfunctional {_NAME}\b|\bnot {_SEEN}\b(?! clinically| on video)"
    r"|\bor art[ie]fact|\bart[ie]fact or\b|, (?:art[ie]fact|no(?= ,))(?: ,|$)"
)
_ALIKE = re.compile(
    r"s[ei]{1,2}[zs]ur|\bseiz|\bsz|sz\b|convuls|anfall|aanval|napad|\bcris(?:e|i|is)\b|\bictus"
    r"|\b(?:fit|absences?|spasms?|tonic|clonic|atonic|myoclonic|fias|cps|pnes|epileptic)\b"
    r"|^(?:(?:eeg|electrographic|clinical) )?onset$|发作|発作|발작|приступ"
)
_ONSET = re.compile(rf"\b{_NAME}?(?:onset|start(?:s|ed)?|begins?|beginning)\b|^{_NAME} on$")
_END = re.compile(rf"\b{_NAME}?(?:offset|end(?:s|ed)?|stop(?:s|ped)?)\b|^{_NAME} (?:off|over)$")
_FILLER = re.compile(r"\b(?:of|the|eeg|clinical|electrographic|comment|no)\b|[, ]")

_NO_SEIZURE = re.compile(
    r"\b(?:bckg|bkg|bg|background|baseline|normal|rest\w*|art[ie]?f\w*|noise|bad|sleep\w*|a?wake"
    r"|eyes?|eyem|blinks?|musc\w*|chew\w*|movement|spikes?|spsw|slowing|ieds?|photic|impd"
    r"|hyperventilation|calibration)\b"
)
_SUBTYPE = re.compile(
    r"\b(?:focal|partial|generali[sz]ed|absence|a?tonic|(?:myo)?clonic|spasms?|(?:sub)?clinical"
    r"|electrographic|electroclinical|convulsi\w+|fias|fas|cps|sps)\b"
)
_SHORTHAND = {
    r"\br/o\b": "r o",
    r"\bw/o(?:ut)?\b": "without",
    r"\bh/o\b": "history of",
    r"\bs/p\b": "after",
    r"\bc/f\b": "concern for",
    r"n['\u2019]t\b": " not",
    r"(?<=\d) ?cps\b": " hz",
    r"^0 (?=seizures)": "no ",
}


class Mark(Enum):
    """What an annotation marks: a whole seizure, its onset or its end."""

    SEIZURE = auto()
    ONSET = auto()
    END = auto()
    DOUBTFUL = auto()  # it looks like a seizure, and is not counted


@lru_cache(maxsize=4096)
def mark_of(text: str) -> Mark | None:
    words = _DENIED.sub(",", _TYPE_ALONE.sub(r"\1 seizure", _words(text)))
    if not _SEIZURE.search(words):
        return Mark.DOUBTFUL if _ALIKE.search(words) else None
    words = _MENTIONED.sub(",", words)
    clauses = [clause.strip() for clause in words.split(",")]
    naming = [clause for clause in clauses if _SEIZURE.search(clause)]
    if not naming or "?" in unicodedata.normalize("NFKC", text) or _DOUBTED.search(words):
        return Mark.DOUBTFUL
    # What stands beside the name counts first: "seizure onset, stopped talking".
    for part in (*naming, " ".join(words.replace(",", " ").split())):
        if _END.search(part):
            return Mark.END
        if _ONSET.search(part):
            return Mark.ONSET
    return Mark.SEIZURE


def says_only_end(text: str) -> bool:
    """True of "end of seizure 2", and not of "seizure, stopped by diazepam"."""
    rest = _SEIZURE.sub("", _END.sub("", _words(text)))
    return not _FILLER.sub("", rest)


def is_seizure_type(text: str) -> bool | None:
    """For a cell that gives an event's type, where `focal` is enough. None if it does not say."""
    words = _words(text)
    if mark_of(text) in (Mark.SEIZURE, Mark.ONSET, Mark.END):
        return True
    if _NO_SEIZURE.search(words) or _DENIED.search(words):
        return False
    is_doubted = "?" in text or _DOUBTED.search(words) or _SEIZURE.search(words)
    return True if _SUBTYPE.search(words) and not is_doubted else None


def _words(text: str) -> str:
    """In lower case and without numbers, with a comma between clauses."""
    text = unicodedata.normalize("NFKC", text)  # East Asian keyboards type full-width letters
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(?<![a-z])(?:no|nr|num|number)[\s._#:]*\d+", " ", text)
    for short, meaning in _SHORTHAND.items():
        text = re.sub(short, meaning, text)
    text = re.sub(r"[,;:()\[\]{}/|]|\.\s|\s[-–—]+\s", ",", text)
    return " ".join(re.findall(r"[^\W\d_]+|,", text)).strip(", ")
