"""What `doctor` returns."""

from typing import TypedDict


class Finding(TypedDict):
    """One check of one machine or server.

    Attributes:
        where: A node's name and address, `home`, `Ray` or `MLflow`.
        check: What was checked, such as `versions`, `disk` or `GPU cuda:0`.
        ok: Whether it passed.
        found: What was found.
        remedy: What to do about it; None if it passed.
    """

    where: str
    check: str
    ok: bool
    found: str
    remedy: str | None


class Diagnosis(TypedDict):
    """What `doctor` returns.

    Attributes:
        ok: Whether every check passed.
        checks: Each of them.
    """

    ok: bool
    checks: list[Finding]
