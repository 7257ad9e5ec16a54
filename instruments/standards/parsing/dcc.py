"""An outside laboratory's Digital Calibration Certificate (PTB's schema, version 3) as a calibration."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

from django.utils.translation import gettext as _
from lxml import etree

from instruments.standards.parsing.certificates import Point
from instruments.standards.parsing.dsi import NAMES, Element, Quantity, read_quantity
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text

MAX_TABLES = 200
BEFORE = "dcc:influenceCondition[dcc:status='beforeAdjustment' or dcc:status='beforeRepair']"
CHANGED = "//dcc:status[contains(., 'Adjustment') or contains(., 'Repair')]"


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


def read_dcc(content: bytes, *, unit: str) -> Dcc:
    """The tables that can be given in `unit`, as corrections at indications. Raises `FileError`."""
    root = _parse(content)
    found = list(islice(_tables(root, unit), MAX_TABLES + 1))
    if len(found) > MAX_TABLES:
        raise FileError(_("The file has more than %(limit)d tables.") % {"limit": MAX_TABLES})
    before = [points for _name, points, as_found in found if as_found]
    after = [(name, points) for name, points, as_found in found if not as_found]
    if not after:
        raise FileError(
            _("The file has no table of errors or corrections with their uncertainties in %(unit)s.")
            % {"unit": unit}
        )
    # With unequal numbers of tables, which belongs to which would be a guess.
    paired = before if len(before) == len(after) else [[] for _each in after]
    data = "dcc:administrativeData"
    return Dcc(
        number=_text(root, f"{data}/dcc:coreData/dcc:uniqueIdentifier"),
        issuer=_words(root, f"{data}/dcc:calibrationLaboratory/dcc:contact/dcc:name"),
        calibrated_on=_day(_text(root, f"{data}/dcc:coreData/dcc:endPerformanceDate")),
        due=_day(_text(root, f"{data}/dcc:statements/*[contains(@refType, 'basic_recalibration')]/dcc:date")),
        identities=[
            _text(each, ".") for each in _all(root, f"{data}/dcc:items//dcc:identification/dcc:value")
        ],
        adjusted=bool(_all(root, CHANGED)),
        gives_errors=bool(_all(root, "//dcc:quantity[contains(@refType, 'measurementError')]")),
        tables=[ResultTable(*table, as_found) for table, as_found in zip(after, paired, strict=True)],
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


def _tables(root: Element, unit: str) -> Iterator[tuple[str, list[Point], bool]]:
    holders = _all(root, f".//dcc:result | dcc:measurementResults//{BEFORE}")
    for holder in holders:
        # A table is one list of columns, or a list for each row.
        groups = _all(holder, "dcc:data | dcc:data//dcc:list[not(ancestor::dcc:measurementMetaData)]")
        condition = holder.tag.endswith("influenceCondition")
        # A condition with no table of its own says that the results beside it are the as-found ones.
        as_found = condition or bool(
            _all(holder, f"../../dcc:influenceConditions/{BEFORE}[not(.//dcc:list)]")
        )
        parts = [points for group in groups if (points := _points(group, unit, as_found))]
        if all(len(points) == 1 for points in parts):
            parts = [[points[0] for points in parts]] if parts else []
        for points in parts:
            yield _words(holder, "dcc:name"), points, as_found


def _points(group: Element, unit: str, as_found: bool) -> list[Point]:
    def column(*ref_types: str, difference: bool = False) -> Quantity | None:
        for quantity in _all(group, "dcc:quantity"):
            names = {name.rpartition("_")[2] for name in quantity.get("refType", "").split()}
            if names & set(ref_types):
                return read_quantity(quantity, unit, difference=difference)
        return None

    indicated, reference = column("measuredValue", "indicationValue"), column("referenceValue")
    error = column("measurementError", difference=True)
    correction = column("correction", "measurementCorrection", difference=True)
    given = [each for each in (correction, error, indicated, reference) if each]
    where = indicated or reference
    if where is None or len(given) < 2:
        return []
    if len({len(each.values) for each in given}) > 1:
        raise FileError(_("The columns of a table in the file differ in length."))
    if correction:
        corrections = correction.values
    elif error:
        corrections = [-value for value in error.values]
    else:
        corrections = [true - shown for shown, true in zip(given[0].values, given[1].values, strict=True)]
    points = [
        {"at": number_text(at), "correction": number_text(value)}
        for at, value in zip(where.values, corrections, strict=True)
    ]
    if as_found:
        return points
    uncertainties = next((each.uncertainties for each in given if each.uncertainties), [])
    return [
        point | {"expanded": number_text(expanded), "k": number_text(k)}
        for point, (expanded, k) in zip(points, uncertainties, strict=False)
    ]


def _all(element: Element, path: str) -> list[Element]:
    return element.xpath(path, namespaces=NAMES)  # type: ignore[return-value]


def _text(element: Element, path: str) -> str:
    return " ".join(str(element.xpath(f"string({path})", namespaces=NAMES)).split())


def _words(element: Element, path: str) -> str:
    return _text(element, f"{path}/dcc:content[@lang='en']") or _text(element, f"{path}/dcc:content")


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        return None
