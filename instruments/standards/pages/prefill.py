"""What the calibration form starts from: another entry, or a digital certificate."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from instruments.standards.models import Calibration, StandardFunction
from instruments.standards.parsing.certificates import Point, as_errors, as_text
from instruments.standards.parsing.dcc import read_dcc
from labcal.lab import files
from labcal.lab.database.search import fold
from labcal.lab.models import StoredFile
from labcal.lab.parsing.errors import FileError
from labcal.metrology.curves.subranges import CELL_TEMPERATURES

OF_THE_CERTIFICATE = ("certificate_number", "issuer", "date", "due")
OF_THE_FUNCTION = ("adjusted", "fit_degree", "interpolation_half_width", "note")


@dataclass(frozen=True, slots=True)
class Prefill:
    values: dict[str, Any]
    scan: StoredFile | None = None
    warning: str = ""
    # The names of a file's tables, where there is a choice.
    tables: list[str] = field(default_factory=list)


def afresh(function: StandardFunction) -> Prefill:
    """The last issuer; and for a cell, whose indication is the scale's value, the start of its one row."""
    last = function.calibrations.filter(in_house=False).last()
    values = {"issuer": last.issuer} if last else {}
    if cell := function.standard.fixed_point:
        values["points"] = f"{CELL_TEMPERATURES[cell]}\t"
    return Prefill(values)


def from_calibration(calibration: Calibration, function: StandardFunction) -> Prefill:
    """The whole entry, to mend it; for another function of the standard, only the certificate's details."""
    values = {name: getattr(calibration, name) for name in OF_THE_CERTIFICATE}
    if calibration.function == function:
        values |= {name: getattr(calibration, name) for name in OF_THE_FUNCTION}
        values |= _tables(calibration.points, calibration.as_found, calibration.given_as_errors)
    return Prefill(values, calibration.scan)


def from_dcc(file: StoredFile, function: StandardFunction, number: str) -> Prefill:
    if file.media_type != "application/xml":
        raise FileError(_("The file is XML, but not a Digital Calibration Certificate."))
    dcc = read_dcc(files.read(file), unit=function.unit)
    table = {str(index): each for index, each in enumerate(dcc.tables, 1)}.get(number, dcc.tables[0])
    equipment = function.standard.equipment
    ours = {fold(text) for text in (equipment.serial_number, equipment.asset_number) if text}
    warning = ""
    if not ours & {fold(text) for text in dcc.identities}:
        warning = _(
            "The file does not name this standard, %(ours)s. It identifies its item as: %(theirs)s."
        ) % {
            "ours": equipment.identity,
            "theirs": ", ".join(dcc.identities[:5])[:300] or "—",
        }
    values: dict[str, Any] = dict(
        zip(OF_THE_CERTIFICATE, (dcc.number, dcc.issuer, dcc.calibrated_on, dcc.due), strict=True)
    )
    values |= {"adjusted": dcc.adjusted} | _tables(table.points, table.as_found, dcc.gives_errors)
    return Prefill(values, file, warning, [each.name for each in dcc.tables] if dcc.tables[1:] else [])


def _tables(points: list[Point], as_found: list[Point], errors: bool) -> dict[str, str]:
    """With the certificate's own sign, so that the two can be compared."""
    tables = {"points": points, "as_found": as_found}
    texts = {name: as_text(as_errors(rows) if errors else rows) for name, rows in tables.items()}
    return texts | {"meaning": "error" if errors else "correction"}
