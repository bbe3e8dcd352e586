"""Which files of a PhysioNet release to fetch, by its own two indexes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from eegsweep._errors import InputError, SweepError, suggest
from eegsweep._files import atomic_write
from eegsweep.data._download.fetch import RemoteFile, fetch, fetch_text

CHECKSUMS = "SHA256SUMS.txt"
RECORDS = "RECORDS"

_CHECKSUM_LINE = re.compile(r"([0-9a-fA-F]{64})\s+\*?(?:\./)?(\S.*)")
_PLAIN_PART = re.compile(r"\w[\w.+() -]*", re.ASCII)  # so not empty, `..` or hidden
# Small files at the top that say who the patients are, and on what terms the data are given.
_NOTES = ("RECORDS-WITH-SEIZURES", "SUBJECT-INFO", "subject_info.csv", "LICENSE.txt")


@dataclass(frozen=True)
class Release:
    """A folder a case, each with its EDFs and a text file that lists their seizures."""

    base_url: str
    same_patient: Mapping[str, str] = field(default_factory=dict)  # a later case, and the first

    def choose(self, base_url: str, folder: Path, patients: Sequence[str]) -> list[RemoteFile]:
        """Fetches the indexes. No patients means all of them."""
        text = fetch_text(f"{base_url}/{CHECKSUMS}")
        checksums = _checksums(text, f"{base_url}/{CHECKSUMS}")
        every_case = {path.split("/")[0] for path in checksums if _is_signal(path)}
        cases = self._cases(patients, sorted(every_case))
        with atomic_write(folder / CHECKSUMS) as stream:
            stream.write(text.encode())
        fetch(f"{base_url}/{RECORDS}", folder / RECORDS, checksums[RECORDS])
        listed = (folder / RECORDS).read_text("utf-8", errors="replace").splitlines()
        records = [line.strip() for line in listed if line.strip()]
        if unknown := [path for path in records if path not in checksums]:
            raise _unusable(f"{base_url}/{RECORDS}", f"{unknown[0]!r} is not in {CHECKSUMS}")
        # Labels come before signals, so that a download that was stopped can be opened.
        paths = [
            *(path for path in _NOTES if path in checksums),
            *sorted(p for p in checksums if p.endswith(".txt") and p.split("/")[0] in cases),
            *(path for path in records if path.split("/")[0] in cases),
        ]
        for path in paths:
            if not all(map(_PLAIN_PART.fullmatch, path.split("/"))):
                raise _unusable(f"{base_url}/{CHECKSUMS}", f"{path!r} is not a path in its folder")
        return [RemoteFile(path, path, checksums[path]) for path in paths]

    def _cases(self, patients: Sequence[str], known: list[str]) -> set[str]:
        """A patient brings all their cases, and a later case can be had alone."""
        by_lower_case = {case.lower(): case for case in known}
        chosen = set()
        for patient in patients:
            if patient.strip().lower() not in by_lower_case:
                raise InputError(f"There is no patient '{patient}'. {suggest(patient, known)}")
            chosen.add(by_lower_case[patient.strip().lower()])
        later = {case for case, first in self.same_patient.items() if first in chosen}
        return chosen | later if patients else set(known)


def _checksums(text: str, url: str) -> dict[str, str]:
    matches = (_CHECKSUM_LINE.fullmatch(line.strip()) for line in text.splitlines())
    checksums = {match[2]: match[1].lower() for match in matches if match}
    if RECORDS not in checksums or not any(map(_is_signal, checksums)):
        raise _unusable(url, f"it does not give checksums for {RECORDS} and EDFs")
    return checksums


def _is_signal(path: str) -> bool:
    return "/" in path and PurePosixPath(path).suffix.lower() == ".edf"


def _unusable(url: str, cause: str) -> SweepError:
    return SweepError(
        f"{url} is not the published index: {cause}. "
        "Check for a proxy or a login page, or give another --mirror URL."
    )
