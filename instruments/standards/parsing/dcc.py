"""An outside laboratory's Digital Calibration Certificate (PTB's schema, version 3) as a calibration."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from django.utils.translation import gettext as _
from lxml import etree

from instruments.standards.parsing.certificates import Point
from instruments.standards.parsing.dcc_curves import ResultCurve, coefficients_in, curve_of, resistances_of
from instruments.standards.parsing.dcc_tables import Group, points_of, results_in
from instruments.standards.parsing.dsi import NAMES, Element, read_quantity, select, text_at, words_at
from instruments.standards.parsing.tables import MAX_ROWS
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text

MAX_TABLES = 200
CHANGED = "//dcc:status[contains(., 'Adjustment') or contains(., 'Repair')]"
CURRENT = "//dcc:influenceCondition[contains(@refType, '_current')]/dcc:data/dcc:quantity"
RowType = TypeVar("RowType")


class _Found(NamedTuple, Generic[RowType]):
    name: str
    rows: list[RowType]
    as_found: bool


@dataclass(frozen=True, slots=True)
class ResultTable:
    name: str
    points: list[Point]
    as_found: list[Point]


@dataclass(frozen=True, slots=True)
class Dcc:
    number: str
    issuer: str
    calibrated_on: date | None
    due: date | None
    # Every identification of the calibrated item, such as its serial number.
    identities: list[str]
    adjusted: bool
    gives_errors: bool
    tables: list[ResultTable]
    # Of a thermometer that is read in Ω.
    curves: list[ResultCurve] = field(default_factory=list)
    # What the file has that is not imported.
    notices: list[str] = field(default_factory=list)


def read_dcc(content: bytes, *, unit: str) -> Dcc:
    """What can be given in `unit`: tables of corrections at indications, or curves. Raises `FileError`."""
    root = _parse(content)
    found = _tables(root, lambda group: points_of(group, unit))
    before = [each.rows for each in found if each.as_found]
    after = [each for each in found if not each.as_found]
    # With unequal numbers of tables, which belongs to which would be a guess.
    paired = before if len(before) == len(after) else [[] for _each in after]
    tables = [ResultTable(each.name, each.rows, rows) for each, rows in zip(after, paired, strict=True)]
    lacking = [table.name for table in tables if not all("k" in point for point in table.points)]
    tables = [table for table in tables if all("k" in point for point in table.points)]
    curves = _curves(root, lacking) if unit == "Ω" and not tables else []
    if not (tables or curves):
        cause = (
            _("The file has no table in %(unit)s whose result has a U. That of the reference is not enough.")
            if lacking
            else _("The file has no table of errors or corrections with their uncertainties in %(unit)s.")
        )
        raise FileError(cause % {"unit": unit})
    notices = [_("The table “%(name)s” is left out: its result has no U.") % {"name": n} for n in lacking]
    if before and paired is not before:
        notices.append(
            _("The as-found results are left out: the file does not say which table they go with.")
        )
    data = "dcc:administrativeData"
    return Dcc(
        number=text_at(root, f"{data}/dcc:coreData/dcc:uniqueIdentifier"),
        issuer=words_at(root, f"{data}/dcc:calibrationLaboratory/dcc:contact/dcc:name"),
        calibrated_on=_day(text_at(root, f"{data}/dcc:coreData/dcc:endPerformanceDate")),
        due=_day(
            text_at(root, f"{data}/dcc:statements/*[contains(@refType, 'basic_recalibration')]/dcc:date")
        ),
        identities=[
            text_at(each, ".") for each in select(root, f"{data}/dcc:items//dcc:identification/dcc:value")
        ],
        adjusted=bool(select(root, CHANGED)),
        gives_errors=bool(select(root, "//dcc:quantity[contains(@refType, 'measurementError')]")),
        tables=tables,
        curves=curves,
        notices=notices,
    )


def _parse(content: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise FileError(_("The file is not well-formed XML: %(cause)s") % {"cause": error.msg}) from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise FileError(_("The file declares a document type, which a digital certificate never does."))
    if root.tag != f"{{{NAMES['dcc']}}}digitalCalibrationCertificate":
        raise FileError(_("The file is XML, but not a Digital Calibration Certificate."))
    return root


def _tables(root: Element, read: Callable[[Group], list[RowType]]) -> list[_Found[RowType]]:
    found = list(islice(_each_table(root, read), MAX_TABLES + 1))
    if len(found) > MAX_TABLES:
        raise FileError(_("The file has more than %(limit)d tables.") % {"limit": MAX_TABLES})
    return found


def _each_table(root: Element, read: Callable[[Group], list[RowType]]) -> Iterator[_Found[RowType]]:
    for name, groups in results_in(root):
        for as_found in (False, True):
            # A table is one list of columns, or a list for each row.
            parts = [rows for group in groups if group.as_found == as_found and (rows := read(group))]
            if parts and all(len(rows) == 1 for rows in parts):
                parts = [[rows[0] for rows in parts]]
            if any(len(rows) > MAX_ROWS for rows in parts):
                raise FileError(_("The table has more than %(limit)d rows.") % {"limit": MAX_ROWS})
            yield from (_Found(name, rows, as_found) for rows in parts)


def _curves(root: Element, lacking: list[str]) -> list[ResultCurve]:
    """The names of tables with no U are added to `lacking`."""
    found = [each for each in _tables(root, resistances_of) if not each.as_found]
    lacking += [each.name for each in found if not all(row.expanded for row in each.rows)]
    found = [each for each in found if all(row.expanded for row in each.rows)]
    sets = coefficients_in(root) if found else []
    curves = [curve_of(each.name, each.rows, sets) for each in found]
    stated = (read_quantity(each, "mA", difference=True) for each in select(root, CURRENT))
    if len(currents := {value for each in stated if each for value in each.values}) == 1:
        for each in curves:
            each.curve["current_ma"] = number_text(min(currents))
    return curves


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        return None
