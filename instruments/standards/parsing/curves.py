"""The pasted tables of a certificate that gives a curve: U against temperature, and a lamp's currents."""

from instruments.standards.parsing.certificates import require_columns
from instruments.standards.parsing.statements import coverage_factors, require_clear_units
from instruments.standards.parsing.tables import PastedTable, read_table
from labcal.lab.parsing.numbers import number_text


def read_uncertainty(text: str, *, k: str) -> list[dict[str, str]]:
    """`k` serves where the table has no such column."""
    table = _read(text, ("at", "expanded", "k"))
    return [
        {
            "at": number_text(row["at"].number("°C", difference=False)),
            "expanded": number_text(row["expanded"].number("°C")),
            "k": factor,
        }
        for row, factor in zip(table.rows, coverage_factors(table, k), strict=True)
    ]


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
    require_clear_units(table, "°C", kinds[:2])
    return table
