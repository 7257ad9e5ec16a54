"""An entry is stored only if a worksheet can hold it, so that no bad entry can stop a session."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.standards import blocks
from instruments.standards.models import Calibration, Check, ScopeRange, Standard, StandardFunction
from labcal.lab.service import refuse
from labcal.metrology import PROCEDURES, MalformedWorksheet, NotAdoptable, next_calibration
from labcal.metrology.standards.review import check_source, check_standard
from labcal.metrology.worksheet.blocks import CmcRange
from labcal.metrology.worksheet.errors import parse

Rows = Sequence[Mapping[str, Any]]


@contextmanager
def _refusing(field: str, *others: str) -> Iterator[None]:
    """The budget service's objection goes beside `field`, or beside one of `others` that its path names."""
    try:
        yield
    except MalformedWorksheet as error:
        path = error.path.removeprefix("calibrations[0].")
        named = next((name for name in others if path.startswith(name)), field)
        if named == "curve":
            refuse(f"{path}: {error.cause}", named)
        if (row := re.search(r"\[([0-9]+)\]", path)) and field != "deviation":
            refuse(_("Row %(row)d: %(cause)s") % {"row": int(row[1]) + 1, "cause": error.cause}, named)
        refuse(error.cause, named)


def require_function(function: StandardFunction) -> None:
    with _refusing(
        "drift_ranges" if function.drift_ranges else "drift_specification", "resolution", "sensitivity"
    ):
        check_standard(blocks.standard_block(function, date.min))


def require_check(check: Check) -> None:
    with _refusing("deviation"):
        check_standard(blocks.standard_block(check.function, check.date))


def require_calibration(calibration: Calibration) -> None:
    if bool(calibration.points) == bool(calibration.curve):
        refuse(_("Give either the certificate's points or its coefficients."), "points")
    if calibration.points and calibration.function.is_read_as_signal:
        refuse(_("A reference that is read as a signal needs its coefficients, not corrections."), "points")
    if calibration.curve and not calibration.function.is_read_as_signal:
        refuse(_("Only a thermometer or lamp that is read in Ω, mV or A has coefficients."), "curve")
    if calibration.standard.kind == Standard.Kind.RESISTOR and len(calibration.points) != 1:
        refuse(
            _("A resistor is certified at one point: its nominal value, and the correction to it."), "points"
        )
    if calibration.as_found and not calibration.adjusted:
        refuse(_("Only a standard that was adjusted has as-found results."), "as_found")
    if calibration.fit_degree is not None and calibration.interpolation_half_width:
        refuse(_("A fit brings its own interpolation error: leave this empty."), "interpolation_half_width")
    if calibration.standard.kind == Standard.Kind.CELL and len(calibration.points) != 1:
        refuse(
            _("A cell is certified at one point: the scale's temperature, and the correction to it."),
            "points",
        )
    with _refusing("points", "curve", "as_found", "fit_degree", "interpolation_half_width"):
        check_standard(
            {"unit": calibration.function.unit, "calibrations": [blocks.calibration_block(calibration)]}
        )


def in_house_values(
    function: StandardFunction, worksheet: Mapping[str, Any], result: Mapping[str, Any]
) -> dict[str, Any] | None:
    """The calibration that a session of `function` gives it. A failed verification gives none."""
    if result.get("verdict") == "fail":
        return None
    try:
        values = next_calibration(worksheet, result)
    except NotAdoptable as error:
        refuse(str(error))
    if (unit := values.pop("unit")) != function.unit:
        refuse(
            _("This method gives a calibration in %(unit)s, but %(name)s is read in %(own)s.")
            % {"unit": unit, "name": function, "own": function.unit}
        )
    return values | {"date": date.fromisoformat(values["date"])}


def require_survey(points: Rows) -> None:
    if not points:
        refuse(_("A survey needs at least one temperature."), "points")
    with _refusing("points"):
        check_source({"kind": "liquid-bath", "survey": points})


def require_scope_range(scope_range: ScopeRange) -> str:
    """Gives the sensor's name as a worksheet spells it."""
    with _refusing("expanded", "sensor", "unit", "per_degree"):
        return parse(CmcRange, blocks.range_block(scope_range)).sensor or ""


def surveyed_points(readings: Rows, on: date) -> list[dict[str, str]]:
    """Uniformity and stability at each nominal."""
    with _refusing("readings"):
        result = PROCEDURES.having("surveying")[0].part("surveying").evaluate_readings(readings, on)
    for finding in result.to_dict()["findings"]:
        if finding["severity"] == "blocker":
            refuse(" ".join(filter(None, [finding.get("where"), finding["message"]])), "readings")
    return [
        {
            "at": str(given["nominal"]),
            "uniformity": _text(point.uniformity),
            "stability": _text(point.stability),
        }
        for given, point in zip(readings, result.points, strict=True)
    ]


def _text(value: float) -> str:
    return f"{Decimal(repr(value)):f}"
