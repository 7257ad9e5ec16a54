"""The pasted tables of a certificate that gives a curve: U against temperature, and a lamp's currents."""

from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.standards.parsing.cells import fail
from instruments.standards.parsing.certificates import LEAST_K, MOST_K, OTHER_UNITS, require_columns
from instruments.standards.parsing.tables import PastedTable, read_table
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text


def read_uncertainty(text: str, *, k: str) -> list[dict[str, str]]:
    """`k` serves where the table has no such column."""
    rows = []
    for row in _read(text, ("at", "expanded", "k")).rows:
        own = row["k"].number() if "k" in row and row["k"].text else Decimal(k)
        if not LEAST_K <= own <= MOST_K:
            fail(
                row["at"].line,
                _("%(k)s can't be a coverage factor. Are the columns in the right order?") % {"k": own},
            )
        at, expanded = row["at"].number("°C", difference=False), row["expanded"].number("°C")
        rows.append({"at": number_text(at), "expanded": number_text(expanded), "k": number_text(own)})
    return rows


def read_lamp(text: str) -> list[dict[str, str]]:
    return [
        {
            "at": number_text(row["at"].number("°C", difference=False)),
            "current": number_text(row["current"].number("A")),
        }
        for row in _read(text, ("at", "current")).rows
    ]


def _read(text: str, kinds: tuple[str, ...]) -> PastedTable:
    table = require_columns(read_table(text, kinds=kinds, order=kinds, least=2), kinds[:2])
    if not table.headings and (other := OTHER_UNITS.search(table.above)):
        raise FileError(
            _(
                "The heading names %(unit)s, but not clearly for which column. "
                "Put tabs or ; between its cells."
            )
            % {"unit": other[0]}
        )
    return table
