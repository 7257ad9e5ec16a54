"""What a procedure's `certificate` module says. Only its `report` is required."""

from typing import Any

from certificates.document.document_kinds import CERTIFICATE, Kind
from certificates.document.layout import Report
from certificates.document.subject import Subject
from labcal.metrology import PROCEDURES
from labcal.metrology.worksheet.data import JsonObject


def report_of(subject: Subject) -> Report:
    """Called once for each language of the document."""
    return _module(subject.facts["procedure"]).report(subject)


def kinds(procedure: str, result: JsonObject) -> list[Kind]:
    """The documents that an approval yields, in the order of their issue."""
    module = _module(procedure)
    return list(module.kinds(result)) if hasattr(module, "kinds") else [CERTIFICATE]


def point_name(subject: Subject, point: JsonObject) -> str:
    """What a sentence calls a point of the worksheet, if not by its nominal."""
    module = _module(subject.facts["procedure"])
    return module.point_name(point) if hasattr(module, "point_name") else ""


def table_title(subject: Subject, point: JsonObject) -> str:
    """What tells the table of that point from the others, besides its channel and phase."""
    module = _module(subject.facts["procedure"])
    return module.table_title(point) if hasattr(module, "table_title") else ""


def _module(procedure: str) -> Any:
    return PROCEDURES[procedure].part("certificate")
