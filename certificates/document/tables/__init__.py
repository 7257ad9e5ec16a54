"""One module for each procedure, named after it, and found by that name.

A module has `report(subject) -> Report`, which is called once for each language of the document. If an
approval yields anything but one calibration certificate, it also has `kinds(result) -> list[Kind]`.
"""

from importlib import import_module
from types import ModuleType
from typing import Any

from certificates.document.documents import CERTIFICATE, Kind
from certificates.document.layout import Report
from certificates.document.subject import Subject


def kinds(procedure: str, result: dict[str, Any]) -> list[Kind]:
    """The documents that an approval yields, in the order of their issue."""
    module = _module(procedure)
    return list(module.kinds(result)) if hasattr(module, "kinds") else [CERTIFICATE]


def report_of(subject: Subject) -> Report:
    return _module(subject.facts["procedure"]).report(subject)


def _module(procedure: str) -> ModuleType:
    return import_module(f"{__name__}.{procedure.replace('-', '_')}")
