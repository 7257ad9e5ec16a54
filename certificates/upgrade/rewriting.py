"""A frozen worksheet, as the present rules would have had it written.

A new version of the rules adds its step to `STEPS`, and a procedure's `upgrade` module gives a neutral
value for each input that it newly requires.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from certificates.models import StandardUse
from certificates.upgrade.references import Nature, is_optical
from certificates.upgrade.scopes import Scopes
from instruments.sessions import procedures
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.sessions.worksheets.reference_data import range_in_celsius
from labcal.metrology import PROCEDURES
from labcal.metrology.worksheet.data import JsonObject, WorksheetData


@dataclass(frozen=True, slots=True)
class Issued:
    """A document's frozen facts, with what the register says of its references and of its days' scope."""

    facts: Mapping[str, Any]
    references: Sequence[tuple[StandardUse, Nature]]
    scopes: Scopes

    @property
    def lacks_an_answer(self) -> bool:
        optical = is_optical(self.facts["procedure"])
        return optical and any(nature["unknown"] for _use, nature in self.references)


def rewritten(issued: Issued) -> WorksheetData:
    worksheet: WorksheetData = copy.deepcopy(issued.facts["worksheet"])
    for version in range(worksheet.get("method_version", 1) + 1, METHOD_VERSION + 1):
        STEPS[version](worksheet, issued)
    return worksheet | {"method_version": METHOD_VERSION}


def _to_version_2(worksheet: WorksheetData, issued: Issued) -> None:
    for use, nature in issued.references:
        for index in use.points if nature["keys"] else ():
            own = worksheet["points"][index].setdefault("standards", {})
            own[use.role] = (own.get(use.role) or worksheet["standards"][use.role]) | nature["keys"]
    for point in worksheet["points"]:
        lines = issued.scopes.get(point.get("date", worksheet["date"]), worksheet.get("cmc"))
        if lines != worksheet.get("cmc"):
            point["cmc"] = lines or []
    item = issued.facts["item"]
    ends = range_in_celsius([item["range_from"], item["range_to"]], item["unit"])
    if ends and procedures.named(worksheet["procedure"]).takes_range:
        worksheet.setdefault("instrument", {})["range"] = ends


STEPS: dict[int, Callable[[WorksheetData, Issued], None]] = {2: _to_version_2}


def with_neutral_inputs(worksheet: WorksheetData) -> WorksheetData:
    """Each newly required input at the value that adds nothing, which is what leaving it out came to.

    A point that lacks a term has no result, so only this can show whether its numbers change besides.
    """
    filled = copy.deepcopy(worksheet)
    package = PROCEDURES[filled["procedure"]]
    for holder, key, value in (
        package.part("upgrade").newly_required(filled) if package.has("upgrade") else ()
    ):
        holder.setdefault(key, value)
    return filled


Default = tuple[JsonObject, str, Any]
