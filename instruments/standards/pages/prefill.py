"""What the calibration form starts from: another entry, or a digital certificate."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import ROUND_UP, Context, Decimal
from statistics import mean
from typing import Any

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.standards.forms.curves import initial_of
from instruments.standards.models import Calibration, StandardFunction
from instruments.standards.parsing.certificates import Point, as_errors, as_text
from instruments.standards.parsing.dcc import Dcc, read_dcc
from labcal.lab import files
from labcal.lab.database.search import fold
from labcal.lab.models import StoredFile
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text
from labcal.lab.ui.views import FormPage, Link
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
    # What was done to the file's numbers, or left out.
    notices: list[str] = field(default_factory=list)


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


def import_link(function: StandardFunction) -> Link:
    return Link(
        _("Import a digital certificate"), reverse("standards:calibration-import", args=[function.pk])
    )


def asked_dcc(page: FormPage) -> Prefill | None:
    """From the imported file that `?dcc=&table=` names."""
    file = page.asked_for("dcc", StoredFile)
    try:
        return from_dcc(file, page.object, page.request.GET.get("table", "1")) if file else None
    except FileError as error:
        raise Http404 from error


def read_for(function: StandardFunction, content: bytes) -> Dcc:
    """Raises `FileError` unless the file has what the function needs: a curve, or corrections."""
    if function.is_read_as_signal and function.unit != "Ω":
        raise FileError(_("Only a resistance thermometer's curve can be imported. Type this one in."))
    dcc = read_dcc(content, unit=function.unit)
    if function.is_read_as_signal and not dcc.curves:
        raise FileError(_("The file has no table of resistances against temperatures."))
    if not function.is_read_as_signal and not dcc.tables:
        raise FileError(_("The file is of a resistance thermometer, which this standard is not."))
    return dcc


def from_dcc(file: StoredFile, function: StandardFunction, number: str) -> Prefill:
    if file.media_type != "application/xml":
        raise FileError(_("The file is XML, but not a Digital Calibration Certificate."))
    dcc = read_for(function, files.read(file))
    names = [each.name for each in dcc.curves] or [each.name for each in dcc.tables]
    chosen = {str(index + 1): index for index in range(len(names))}.get(number, 0)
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
    notices = list(dcc.notices)
    if dcc.curves:
        # Its rows are measured, not computed from the curve, and have been compared with it within their U.
        values |= initial_of(dcc.curves[chosen].curve)[1] | {"no_table": True}
        notices.append(dcc.curves[chosen].origin)
    else:
        table = dcc.tables[chosen]
        points, as_found = (_merged(rows, function.unit, notices) for rows in (table.points, table.as_found))
        values |= _tables(points, as_found, dcc.gives_errors)
    # The note carries them to the person who confirms.
    values |= {"adjusted": dcc.adjusted, "note": "\n".join(notices)[:2000]}
    return Prefill(values, file, warning, names if names[1:] else [], notices)


def _merged(points: list[Point], unit: str, notices: list[str]) -> list[Point]:
    """One point for each indication, though a series up and down again may meet one twice."""
    alike: dict[Decimal, list[Point]] = defaultdict(list)
    for point in points:
        alike[Decimal(point["at"])].append(point)
    merged = []
    for same in alike.values():
        merged.append(_mean(same) if same[1:] else same[0])
        if same[1:]:
            notices.append(
                _(
                    "At %(at)s %(unit)s the file has the corrections %(corrections)s. "
                    "Their mean is entered, and U includes their spread."
                )
                % {"at": same[0]["at"], "unit": unit, "corrections": "; ".join(p["correction"] for p in same)}
            )
    return merged


def _mean(points: list[Point]) -> Point:
    """The spread joins the largest u as a rectangular term."""
    corrections = [Decimal(point["correction"]) for point in points]
    places = 1 - min(int(each.as_tuple().exponent) for each in corrections)
    middle = round(mean(corrections), min(places, 12))
    if "k" not in points[0]:
        return points[0] | {"correction": number_text(middle)}
    widest = max(points, key=lambda point: Decimal(point["expanded"]) / Decimal(point["k"]))
    spread = Decimal(widest["k"]) * max(abs(each - middle) for each in corrections)
    expanded = Context(prec=2, rounding=ROUND_UP).plus(
        (Decimal(widest["expanded"]) ** 2 + spread**2 / 3).sqrt()
    )
    return widest | {"correction": number_text(middle), "expanded": number_text(expanded)}


def _tables(points: list[Point], as_found: list[Point], errors: bool) -> dict[str, str]:
    """With the certificate's own sign, so that the two can be compared."""
    tables = {"points": points, "as_found": as_found}
    texts = {name: as_text(as_errors(rows) if errors else rows) for name, rows in tables.items()}
    return texts | {"meaning": "error" if errors else "correction"}
