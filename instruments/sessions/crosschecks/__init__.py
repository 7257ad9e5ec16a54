"""The one place where a session is compared with the register, the job, the clock and the history.

The budget service sees only the worksheet. A cross-check sees the rest of the record, and what it finds
reaches the technician's checklist and the reviewer's page alike. Each module here is one subject; a higher
app adds its own with `@crosscheck`, in a module that its `hooks.py` imports.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from labcal.lab.ui.views import Link
from labcal.metrology.findings import Finding

if TYPE_CHECKING:
    from instruments.sessions.evaluation import Evaluation


@dataclass(frozen=True, slots=True)
class Concern:
    """A finding, with the pages on which its remedy is carried out."""

    finding: Finding
    links: Sequence[Link] = ()


CrossCheck = Callable[["Evaluation"], Iterable[Concern]]
_checks: list[CrossCheck] = []


def crosscheck(check: CrossCheck) -> CrossCheck:
    """It runs after each typed reading, on a session that may be half set up, so keep its queries few."""
    _checks.append(check)
    return check


def blocker(code: str, message: str, remedy: str, *links: Link, where: str = "") -> Concern:
    """It prevents submission and approval."""
    return Concern(Finding("blocker", code, message, remedy, where=where), links)


def warning(code: str, message: str, remedy: str = "", *links: Link, where: str = "") -> Concern:
    """The reviewer acknowledges all the warnings of one code together."""
    return Concern(Finding("warning", code, message, remedy, where=where), links)


def concerns(evaluation: "Evaluation") -> list[Concern]:
    """Each once, blockers first."""
    found = {concern.finding: concern for check in _checks for concern in check(evaluation)}
    return sorted(found.values(), key=lambda concern: (concern.finding.severity, concern.finding.code))
