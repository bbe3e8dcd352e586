"""Who a recording's own header says that the patient is."""

import re

from eegsweep._digest import digest

# What exporters and anonymisers write for nobody.
_NOBODY = re.compile(
    r"(?:x|0|[mf]|n ?a|n ?n|none|null|no ?name|unknown|anon(?:ym[a-z]*)?\b|de ?identified"
    r"|redacted|removed|default|test|dummy|patient|subject|id|(?:first|last)?name|(?:fe)?male"
    r"|[1-9]\d? ?yrs?| )*"
)
_EDF_PLUS = re.compile(r"(\S+) +[MFX] +(\S+) +(\S+)(?: .*)?", re.IGNORECASE)


def patient_in_edf(field: str) -> str | None:
    """The patient that an EDF header names.

    EDF+ gives a code, the sex, the date of birth and a name. Plain EDF has free text.
    """
    if parts := _EDF_PLUS.fullmatch(field):
        return header_patient(parts[1], parts[3], parts[2])
    is_code = re.fullmatch(r"\S*\d\S*", field)
    return header_patient(field, "") if is_code else header_patient("", field)


def header_patient(code: str, name: str, born: str = "") -> str | None:
    """A patient's code, or else a digest of the name, which must not reach any output."""
    if _telling(code):
        return code
    return f"person-{digest(_telling(name), born.lower())[:8]}" if _telling(name) else None


def _telling(text: str) -> str:
    """Its words in lower case. Empty for a placeholder."""
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    return "" if _NOBODY.fullmatch(words) else words
