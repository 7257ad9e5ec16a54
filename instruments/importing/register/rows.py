"""Reads a spreadsheet's rows into values, and reports each cell that is wrong."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from instruments.importing.register.columns import IN_THE_UNIT, read_header
from instruments.importing.register.report import Location, Report
from labcal.lab.parsing.characters import folded, plain, shortened
from labcal.lab.parsing.dates import Order, find_order, parse_date
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import find_decimal_mark, number_text, parse_quantity
from labcal.lab.parsing.tables import Sheet, TextTable, read_sheets
from labcal.lab.parsing.units import TEMPERATURE_UNITS, canonical_unit

MAX_ROWS = 50_000
_TITLE_ROWS = 30
_NUMBERS = (*IN_THE_UNIT, "diameter", "interval_months")
_IDENTIFIERS = ("code", "serial_number", "asset_number", "certificate_number")
_NOTHING = re.compile(r"[-–—]+|n/a|n\.a\.", re.IGNORECASE)
_SPOILT = re.compile(r"\d[.,]\d+E\+\d\d|#(?:REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|#+)")


@dataclass(frozen=True, slots=True)
class Choices:
    """What the person says of a file that can be read in two ways."""

    encoding: str | None = None
    decimal_mark: str | None = None
    date_order: Order | None = None


@dataclass(frozen=True, slots=True)
class SpreadsheetRow:
    """The cells that hold anything, by column key, and the unit that a number or its heading names."""

    location: Location
    values: dict[str, Any]
    units: dict[str, str]


def read_rows(data: bytes, choices: Choices, report: Report) -> list[SpreadsheetRow]:
    """Every sheet's rows. A cell that is wrong is reported, and its row left out."""
    rows: list[SpreadsheetRow] = []
    lines, headed = 0, False
    for sheet in read_sheets(data, encoding=choices.encoding):
        table = sheet.table()
        lines += len(table.rows)
        if lines > MAX_ROWS:
            raise FileError(_("The table has more than %(limit)d rows. Split it.") % {"limit": MAX_ROWS})
        if sheet.doubtful_encoding:
            report.notices.append(
                _("The encoding was taken to be %(name)s. Check the names and units.")
                % {"name": sheet.encoding}
            )
        start = _header_row(table)
        if start is None:
            report.notices.append(_("Sheet “%(name)s” has no known headings.") % {"name": sheet.title})
        else:
            headed = True
            rows += _parsed(sheet, list(_texts(table, start, report)), choices, report)
    if not headed:
        raise FileError(_("No row has headings such as Customer or Serial number. Start from the template."))
    if not rows and not report.problems:
        raise FileError(_("The file has headings, but no rows below them."))
    return rows


def _header_row(table: TextTable) -> int | None:
    found = [{key for key, _unit in read_header(cells) if key} for cells in table.rows[:_TITLE_ROWS]]
    naming = [n for n, keys in enumerate(found) if keys & {"customer", "serial_number", "asset_number"}]
    return max(naming, key=lambda n: len(found[n]), default=None)


def _texts(table: TextTable, start: int, report: Report) -> Iterator[SpreadsheetRow]:
    headings = table.rows[start]
    header = read_header(headings)
    keys = [key for key, _unit in header]
    units = {key: unit for key, unit in header if key in _NUMBERS and key and unit}
    if unknown := [shortened(text) for text, key in zip(headings, keys, strict=True) if text and not key]:
        report.notices.append(_("These columns are not imported: %(names)s.") % {"names": ", ".join(unknown)})
    for key in {key for key in keys if key and keys.count(key) > 1}:
        report.refuse(
            Location(table.sheet.title, table.lines[start]), key, _("Two columns mean this. Rename one.")
        )
    for line, cells in zip(table.lines[start + 1 :], table.rows[start + 1 :], strict=True):
        loaded = Location(table.sheet.title, line)
        texts = {key: cell for key, cell in zip(keys, cells, strict=False) if key and cell}
        texts = {key: text for key, text in texts.items() if not _NOTHING.fullmatch(text)}
        if len(cells) > len(keys):
            report.refuse(
                loaded, "", _("The row has more cells than headings. Does a cell hold the separator?")
            )
        elif texts and cells != headings:
            yield SpreadsheetRow(loaded, texts, units)


def _parsed(
    sheet: Sheet, rows: list[SpreadsheetRow], choices: Choices, report: Report
) -> Iterator[SpreadsheetRow]:
    order = choices.date_order or find_order(row.values.get("calibrated_on", "") for row in rows)
    mark = choices.decimal_mark or find_decimal_mark(
        row.values.get(key, "") for row in rows for key in _NUMBERS
    )
    for row in rows:
        values: dict[str, Any] = {}
        units = dict(row.units)
        for key, text in row.values.items():
            try:
                if key in _NUMBERS:
                    values[key], unit = _number(key, text, mark, sheet)
                    units |= {key: unit} if unit else {}
                else:
                    values[key] = (
                        parse_date(text, order=order) if key == "calibrated_on" else _words(key, text)
                    )
            except ValueError as error:
                report.refuse(row.location, key, str(error))
        if len(values) == len(row.values):
            yield SpreadsheetRow(
                row.location, values, {key: unit for key, unit in units.items() if key in values}
            )


def _number(key: str, text: str, mark: str | None, sheet: Sheet) -> tuple[str | int, str | None]:
    if key in ("expanded", "tolerance"):
        text = text.removeprefix("±").removeprefix("+/-")
    if key == "interval_months":
        months = re.fullmatch(r"([0-9]{1,3})(?:[.,]0{1,2})?(?: *months?)?", plain(text), re.IGNORECASE)
        if not months:
            raise ValueError(_("“%(text)s” is not a whole number of months.") % {"text": shortened(text)})
        return int(months[1]), None
    # A workbook's true numbers come with a point, whatever its cells of text have.
    value, unit = parse_quantity(text, decimal_mark="." if not sheet.encoding and "," not in text else mark)
    if abs(value) >= 10_000 or (key in ("correction", "error", "expanded") and abs(value) >= 1000):
        raise ValueError(
            _("“%(text)s” reads as %(value)s, which is too large. Check its decimal mark.")
            % {"text": shortened(text), "value": number_text(value)}
        )
    if key in ("expanded", "tolerance") and value <= 0:
        raise ValueError(_("Enter a number above zero."))
    return number_text(value), unit


def _words(key: str, text: str) -> str:
    if _SPOILT.fullmatch(text):
        raise ValueError(
            _("The spreadsheet has spoilt this cell: “%(text)s”. Type it again as text.") % {"text": text}
        )
    if key == "unit":
        if (unit := canonical_unit(text)) not in TEMPERATURE_UNITS:
            raise ValueError(_("“%(text)s” is not °C, °F or K.") % {"text": shortened(text)})
        return str(unit)
    if key == "phase":
        phases = {"as found": "as-found", "as left": "as-left"}
        phases |= {folded(_("As found")): "as-found", folded(_("As left")): "as-left"}
        if not (phase := phases.get(folded(re.sub("[-_]", " ", text)))):
            raise ValueError(_("“%(text)s” is neither as found nor as left.") % {"text": shortened(text)})
        return phase
    if key == "channel" and len(text) > 60:
        raise ValueError(_("Use at most %(limit)d characters.") % {"limit": 60})
    if key == "address":
        return "\n".join(" ".join(line.split()) for line in text.splitlines())
    return " ".join((plain(text) if key in _IDENTIFIERS else text).split())
