"""What a cross-check finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from labcal.lab.ui.views import Link
from labcal.metrology.findings import Finding


@dataclass(frozen=True, slots=True)
class Concern:
    """A finding, with the pages on which its remedy is carried out."""

    finding: Finding
    links: Sequence[Link] = ()


def blocker(code: str, message: str, remedy: str, *links: Link, where: str = "") -> Concern:
    """It prevents submission and approval."""
    return Concern(Finding("blocker", code, message, remedy, where=where), links)


def warning(code: str, message: str, remedy: str = "", *links: Link, where: str = "") -> Concern:
    """The reviewer acknowledges all the warnings of one code together."""
    return Concern(Finding("warning", code, message, remedy, where=where), links)
