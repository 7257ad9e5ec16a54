"""A certificate's pasted table as a calibration's points, and a data sheet's as a specification."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.standards.parsing.cells import Cell, fail
from instruments.standards.parsing.headings import STATED_K, kind_of
from instruments.standards.parsing.tables import PastedTable, read_table
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text
from labcal.metrology import sensors
from labcal.metrology.worksheet.data import JsonObject

Point = dict[str, str]
KINDS = (
    "k",
    "expanded",
    "correction",
    "error",
    "deviation",
    "range",
    "reference",
    "indication",
    "at",
    "sensor",
)
ORDER = ("at", "deviation", "expanded", "k")
# From a standard uncertainty to Student's t for one degree of freedom.
LEAST_K, MOST_K = 1, 14
OTHER_UNITS = re.compile(r"(?<![A-Za-z])(mK|°F|[mkM]Ω|[µμu]V|mV|mA|ppm)(?![A-Za-z])")
HEADINGS = {
    "at": "Indication",
    "correction": "Correction",
    "error": "Error",
    "expanded": "U",
    "k": "k",
    "range": "Range",
    "sensor": "Sensor",
}


def read_points(text: str, *, unit: str, meaning: str, k: str = "", expanded: str = "") -> list[Point]:
    """`meaning` is "correction" or "error". `k` and `expanded` serve where the table has no such column."""
    table = _read(text, unit)
    points = _corrections(table, unit, meaning)
    stated = STATED_K.search(table.above)
    if k and stated and Decimal(stated[1].replace(",", ".")) != Decimal(k):
        raise FileError(
            _("The table says %(stated)s, but k is given as %(k)s.") % {"stated": stated[0], "k": k}
        )
    if "k" not in table.rows[0] and not k:
        raise FileError(_("Give the coverage factor k: a U means nothing without it."))
    if "expanded" not in table.rows[0] and not expanded:
        raise FileError(_("The table has no column of uncertainties. Add one, or give one U for all points."))
    for row, point in zip(table.rows, points, strict=True):
        line = next(iter(row.values())).line
        point["expanded"] = _own_or_common(row.get("expanded"), expanded, unit)
        point["k"] = _own_or_common(row.get("k"), k, "")
        if Decimal(point["expanded"]) <= 0:
            fail(line, _("An uncertainty must be above zero. Are the columns in the right order?"))
        if not LEAST_K <= Decimal(point["k"]) <= MOST_K:
            fail(line, _("%(k)s can't be a coverage factor. Are the columns in the right order?") % point)
    return points


def read_as_found(text: str, *, unit: str, meaning: str) -> list[Point]:
    return _corrections(_read(text, unit), unit, meaning)


def read_drift_ranges(text: str, *, unit: str) -> list[Point]:
    kinds = ("range", "ppm_of_reading", "ppm_of_range")
    return [
        {"range": number_text(row["range"].number(unit)), **{key: _ppm(row[key]) for key in kinds[1:]}}
        for row in require_columns(read_table(text, kinds=kinds, order=kinds, least=3), kinds).rows
    ]


def require_columns(table: PastedTable, kinds: Sequence[str]) -> PastedTable:
    if any(kind not in table.rows[0] for kind in kinds):
        raise FileError(_("A column is missing, or its heading is not understood. See the example."))
    return table


def as_text(points: Sequence[Mapping[str, Any]], headings: Mapping[str, str] = HEADINGS) -> str:
    """A table that reads back as the same points."""
    keys = [key for key in headings if any(key in point for point in points)]
    rows = [[headings[key] for key in keys], *([str(point.get(key, "")) for key in keys] for point in points)]
    return "\n".join("\t".join(row) for row in rows) if points else ""


def as_errors(points: Sequence[Mapping[str, Any]]) -> list[JsonObject]:
    return [
        {key: value for key, value in point.items() if key != "correction"}
        | {"error": number_text(-Decimal(str(point["correction"])))}
        for point in points
    ]


def _read(text: str, unit: str) -> PastedTable:
    table = read_table(text, kinds=KINDS, order=ORDER, least=2)
    other = next((found for found in OTHER_UNITS.findall(table.above) if found != unit), None)
    if other and not table.headings:
        raise FileError(
            _("The heading names %(unit)s, but not for which column. Put tabs or ; between its cells.")
            % {"unit": other}
        )
    return table


def _corrections(table: PastedTable, unit: str, meaning: str) -> list[Point]:
    columns = table.rows[0].keys()
    opposite = "error" if meaning == "correction" else "correction"
    said = columns if table.headings else {kind_of(table.above, [each]) for each in (meaning, opposite)}
    if opposite in said and meaning not in said:
        raise FileError(
            _("The heading says that these are errors, but corrections are chosen.")
            if opposite == "error"
            else _("The heading says that these are corrections, but errors are chosen.")
        )
    where = next((kind for kind in ("indication", "at", "reference") if kind in columns), "at")
    value = next((kind for kind in (meaning, "deviation") if kind in columns), None)
    require_columns(table, [where, value] if value else ["reference", "indication"])
    points: list[Point] = []
    for row in table.rows:
        at = row[where].number(unit, difference=False)
        both = "reference" in row and "indication" in row
        gap = row["reference"].number(unit, difference=False) - at if both else Decimal(0)
        correction = row[value].number(unit) * (-1 if meaning == "error" else 1) if value else gap
        if both and abs(gap + correction) * 4 < abs(gap - correction) > 2 * _last_place(gap):
            fail(row[where].line, _("The reference and the indication give this number the opposite sign."))
        point = {"at": number_text(at), "correction": number_text(correction + 0)}
        points.append(point | _labels(row, unit, points[-1] if points else {}))
    large = [point for point in points if abs(Decimal(point["at"])) >= 10]
    if large and all(abs(Decimal(p["correction"])) > abs(Decimal(p["at"])) / 2 for p in large):
        raise FileError(_("These look like readings, not corrections. Add headings that name the columns."))
    return points


def _last_place(value: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(value.as_tuple().exponent))


def _labels(row: Mapping[str, Cell], unit: str, before: Point) -> Point:
    """A point's range and sensor. An empty cell, as a merged one pastes, repeats the one above."""
    labels: Point = {key: before[key] for key in ("range", "sensor") if key in before}
    if "range" in row and row["range"].text:
        labels["range"] = number_text(row["range"].number(unit))
    if "sensor" in row and row["sensor"].text:
        try:
            labels["sensor"] = sensors.canonical_name(row["sensor"].text)
        except sensors.UnknownSensor as error:
            fail(row["sensor"].line, error)
    return labels


def _own_or_common(cell: Cell | None, common: str, unit: str) -> str:
    return number_text(cell.number(unit)) if cell and (cell.text or not common) else common


def _ppm(cell: Cell) -> str:
    text = re.sub(r"\s*ppm$", "", cell.text, flags=re.IGNORECASE)
    percent = text.endswith("%") or cell.unit == "%"
    value = Cell(cell.line, text.removesuffix("%"), cell.mark).number()
    return number_text((value * 10_000).normalize() if percent else value)
