"""A frozen worksheet, as the present rules would have had it written.

A new version of the rules adds its step to `STEPS`, and a neutral value for each input that it requires.
"""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from certificates.models import StandardUse
from certificates.upgrade.references import OPTICAL_PROCEDURE, Nature
from certificates.upgrade.scopes import Scopes
from instruments.sessions import procedures
from instruments.sessions.basis import range_in_celsius
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.sessions.worksheets import Worksheet
from labcal.metrology.sensors import LETTERS

# Far below any printed digit. A standard with no uncertainty or no drift at all is questioned.
NOTHING = 1e-12


@dataclass(frozen=True, slots=True)
class Issued:
    """A document's frozen facts, with what the register says of its references and of its days' scope."""

    facts: Mapping[str, Any]
    references: Sequence[tuple[StandardUse, Nature]]
    scopes: Scopes

    @property
    def lacks_an_answer(self) -> bool:
        optical = self.facts["procedure"] == OPTICAL_PROCEDURE
        return optical and any(nature["unknown"] for _use, nature in self.references)


def rewritten(issued: Issued) -> Worksheet:
    worksheet: Worksheet = copy.deepcopy(issued.facts["worksheet"])
    for version in range(worksheet.get("method_version", 1) + 1, METHOD_VERSION + 1):
        STEPS[version](worksheet, issued)
    return worksheet | {"method_version": METHOD_VERSION}


def _to_version_2(worksheet: Worksheet, issued: Issued) -> None:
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


STEPS: dict[int, Callable[[Worksheet, Issued], None]] = {2: _to_version_2}


def with_neutral_inputs(worksheet: Worksheet) -> Worksheet:
    """Each newly required input at the value that adds nothing, which is what leaving it out came to.

    A point that lacks a term has no result, so only this can show whether its numbers change besides.
    """
    filled = copy.deepcopy(worksheet)
    for holder, key, value in _NEWLY_REQUIRED.get(filled["procedure"], lambda _worksheet: ())(filled):
        holder.setdefault(key, value)
    return filled


Default = tuple[dict[str, Any], str, Any]


def _of_a_bare_sensor(worksheet: Worksheet) -> Iterator[Default]:
    instrument = worksheet["instrument"]
    if instrument["sensor"] in tuple(LETTERS):
        yield instrument, "junction_half_width", 0
    if str(instrument.get("wires")) == "3":
        yield instrument, "lead_resistance_half_width", 0
    if instrument.get("measured_as") == "wheatstone":
        yield instrument, "arm_ratio_half_width", 0


def _of_an_sprt(worksheet: Worksheet) -> Iterator[Default]:
    days = [point.get("date", worksheet["date"]) for point in worksheet["points"]]
    points = [{"at": at, "correction": 0, "expanded": NOTHING, "k": 2} for at in (0, 100_000)]
    calibration = {"date": min(days), "due": max(days), "points": points, "interpolation_half_width": 0}
    perfect = {"unit": "Ω", "drift_specification": NOTHING, "calibrations": [calibration]}
    yield worksheet.setdefault("standards", {}), "bridge", perfect
    for point in worksheet["points"]:
        yield point, "immersion", 0
        yield point, "tpw_immersion", 0


_NEWLY_REQUIRED: dict[str, Callable[[Worksheet], Iterator[Default] | tuple[()]]] = {
    "sensor-comparison": _of_a_bare_sensor,
    "sprt-fixed-point": _of_an_sprt,
}
