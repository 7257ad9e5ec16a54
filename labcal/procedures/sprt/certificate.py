"""A standard platinum resistance thermometer, at the fixed points of ITS-90."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from certificates.document import curves, results, statements
from certificates.document.layout import (
    Block,
    Column,
    Fact,
    Paragraph,
    Report,
    Role,
    Table,
    amount,
    joined,
    plain,
    spell,
)
from certificates.document.subject import Point, Subject


def report(subject: Subject) -> Report:
    stated = list(curves.stated_in(subject.result))
    meaning = _(
        "W is the resistance in the cell divided by R(TPW), the resistance at 0.01 °C measured after it. "
        "U is given as a temperature. Between the fixed points it is propagated through the deviation "
        "function."
    )
    return Report(
        method=[Paragraph(joined(_method(subject), " "))],
        results=[
            statements.scale(),
            Paragraph(meaning),
            *(block for each in stated for block in _results(subject, each)),
            *statements.of_uncertainty(subject),
        ],
        method_type="gp_resistanceThermometer",
        annexes=curves.annexes(subject, stated),
    )


def _method(subject: Subject) -> Iterator[str]:
    yield _(
        "The thermometer was measured in each fixed-point cell, and after each at the triple point of water."
    )
    instrument, points = subject.instrument, subject.worksheet["points"]
    if second := instrument.get("second_current_ma"):
        currents = {
            "first": amount(plain(instrument["current_ma"]), "mA"),
            "second": amount(plain(second), "mA"),
        }
        yield (
            _("Each resistance was read at %(first)s and %(second)s, and extrapolated to zero power.")
            % currents
        )
    corrected = [p["fixed_point"] for p in points if float(p.get("immersion") or 0)]
    corrected += ["TPW"] * any(float(p.get("tpw_immersion") or 0) for p in points)
    if corrected:
        cells = ", ".join(dict.fromkeys(corrected))
        yield _("The temperatures of these cells include the hydrostatic correction: %(cells)s.") % {
            "cells": cells
        }


def _results(subject: Subject, stated: curves.Stated) -> Iterator[Block]:
    yield _table(subject, stated)
    if stated.described:
        yield from curves.coefficients(stated.described, stated.group)
        spread = amount(f"{1000 * stated.details['r_tpw_spread']:.2f}", "mK")
        yield Fact(_("Spread of R(TPW) through the run"), spread if len(stated.group.points) > 1 else "")
        yield Fact(_("ITS-90's purity criteria"), _purity(stated.details["purity"]))
        yield curves.uncertainty_figure(stated.described, stated.group)


def _table(subject: Subject, stated: curves.Stated) -> Table:
    """In rising order, with the water point, where W is 1 by definition."""
    water = stated.details.get("water")
    one = {"fixed_point": "TPW", "shown": {"temperature": "0.01"}}
    points = [*stated.group.points]
    if water:
        points.append(water | one | {"reported": water["reported"] | {"value": "1"}})
    points.sort(key=lambda point: point["nominal"])
    columns = [
        Column(Role.NAME, _("Fixed point"), [point["fixed_point"] for point in points]),
        results.shown_column(points, "temperature", Role.REFERENCE, _("Temperature"), "°C"),
        Column(
            Role.VALUE, _("Resistance ratio"), [point["reported"]["value"] for point in points], symbol="W"
        ),
        *results.uncertainty_columns(points),
    ]
    return results.table_of(subject, results.Group(stated.group.channel, stated.group.phase, points), columns)


def _purity(purity: Mapping[str, Any]) -> str:
    tests = []
    for cell, criterion in purity["criteria"].items():
        w, limit = spell(format(criterion["w"], ".6f")), spell(plain(criterion["limit"]))
        words = _("W(%(cell)s) = %(w)s, limit %(limit)s")
        tests.append(words % {"cell": cell, "w": w, "limit": ("≤ " if cell == "Hg" else "≥ ") + limit})
    return joined((_("Met") if purity["met"] else _("Not met"), "; ".join(tests)), ": ")


def point_name(point: Point) -> str:
    return point["fixed_point"]
