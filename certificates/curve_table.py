"""A certificate's table of resistance or emf against temperature, at any step, from its frozen curve."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext

from certificates.document import curves
from certificates.models import Certificate
from labcal.metrology.curves.stating import curve_of, groups_of

MAX_ROWS = 100_000


class CurveTable(NamedTuple):
    header: list[str]
    rows: list[Sequence[Any]]


def has_curve(certificate: Certificate) -> bool:
    return any(curve_of(group) for group in groups_of(certificate.frozen.result))


def table_of(certificate: Certificate, step: Decimal) -> CurveTable:
    """With several channels or phases, a first column tells them apart."""
    frozen = certificate.frozen
    stated = [
        (each.group.title, each.described) for each in curves.stated_in(frozen.result) if each.described
    ]
    several = len(stated) > 1
    header = [f"{symbol} ({unit})" for _name, symbol, unit in curves.headings(stated[0][1].curve.unit)]
    rows: list[Sequence[Any]] = []
    for title, described in stated:
        rows += (
            [title] * several + list(map(Decimal, row))
            for row in curves.rows_of(described, step, frozen.worksheet)
        )
        if len(rows) > MAX_ROWS:
            raise ValueError(gettext("The channels together have over 100,000 rows. Take a larger step."))
    return CurveTable([gettext("Channel and phase")] * several + header, rows)
