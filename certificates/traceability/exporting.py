"""The impact list as a spreadsheet: one sheet for each customer, or one table."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from certificates import columns
from certificates.traceability.moves import Impact, Move
from labcal.lab import files, spreadsheets
from labcal.lab.ui.lists import XLSX, export


def export_impacts(kind: str, impacts: Iterable[Impact]) -> HttpResponseBase:
    header = [
        *(_("Customer"), _("Certificate"), _("State"), _("Item"), _("Measured"), _("Nominal"), _("Point")),
        *(
            _("Unit"),
            _("Issued value"),
            "U",
            _("Recomputed value"),
            _("Recomputed U"),
            _("Shift"),
            _("Shift / U"),
        ),
        *(_("Issued verdict"), _("Recomputed verdict"), _("Note")),
    ]
    customers: dict[int | None, list[list[Any]]] = {}
    for impact in impacts:
        customers.setdefault(impact.certificate.customer_id, []).extend(_rows(impact))
    if kind != "xlsx":
        return export(kind, _("Impact"), header, [row for rows in customers.values() for row in rows])
    # Numbered, because two customers may share a name and must never share a sheet.
    sheets = {f"{n} {rows[0][0]}": (header, rows) for n, rows in enumerate(customers.values(), 1)}
    content = spreadsheets.to_xlsx(sheets or {_("Impact"): (header, [])})
    return files.attachment(content, name=f"{_('Impact')}.xlsx", media_type=XLSX)


def _rows(impact: Impact) -> Iterator[list[Any]]:
    certificate = impact.certificate
    first: list[Any] = [
        str(columns.CUSTOMER.of(certificate)),
        certificate.number,
        str(columns.state(certificate)),
    ]
    first += [certificate.item, certificate.calibrated_on]
    for move in impact.moves:
        verdicts = impact.verdicts or (move.issued["verdict"], move.again and move.again["verdict"])
        words = [str(columns.VERDICTS.get(verdict or "", "")) for verdict in verdicts]
        yield [*first, *_numbers(move), *words, " ".join(impact.problems)]
    if not impact.moves:
        yield first


def _numbers(move: Move) -> list[Any]:
    issued = move.issued
    return [
        issued["nominal"],
        move.description,
        issued["unit"],
        Decimal(issued["reported"]["value"]),
        Decimal(issued["reported"]["expanded"]),
        *(Decimal(move.again["reported"][key]) if move.again else None for key in ("value", "expanded")),
        move.shown_shift,
        None if move.ratio is None else round(move.ratio, 2),
    ]
