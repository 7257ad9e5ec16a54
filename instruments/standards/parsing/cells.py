"""A pasted block as numbered rows of cells, and a cell as a number in the unit that is wanted."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NoReturn

from django.utils.translation import gettext as _

from instruments.standards.parsing.headings import WORDS, kind_of
from labcal.lab import formats
from labcal.lab.parsing import units
from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import AmbiguousNumber, NumberError, find_decimal_mark, parse_quantity
from labcal.lab.parsing.separators import split, trimmed
from labcal.lab.parsing.tables import check_pasted, read_pasted

Row = tuple[int, list[str]]
PLUS_MINUS = re.compile(r"^\s*(±|\+/?[-−])\s*")
# Headings of several words, which text from a PDF must not be split within.
_PHRASE = re.compile(
    r"(?:(?:standard|std\.?|expanded|combined|measurement) ){1,3}unc\w*|coverage factor(?: k\b)?"
    r"|(?:ppm|%) of \w+",
    re.IGNORECASE,
)
# A thin space between digits groups them.
_WORD = re.compile(rf"(?i:{_PHRASE.pattern})\S*|(?:\S|(?<=[0-9])[\u2009\u202f](?=[0-9]))+")
# A difference of 1 in each of these, in °C.
DEGREES = {"°C": Decimal(1), "K": Decimal(1), "mK": Decimal("0.001")}


def read_rows(text: str) -> list[Row]:
    """Each row with its line number. It has as many cells as were pasted, and an empty one has none."""
    check_pasted(text)
    lines = text.splitlines()
    if "\t" not in text and ";" not in text and any(_spaced_numbers(line) for line in lines):
        # Text copied from a PDF has only spaces between its columns.
        width = max(len(_spaced_cells(line)) for line in lines if _spaced_numbers(line))
        rows = [
            _spaced_cells(line) if _spaced_numbers(line) else _spaced_heading(line, width) for line in lines
        ]
    else:
        records = split(text, next((each for each in "\t;" if each in text), ","))
        rows = [
            cells[: max(len(pasted), len(trimmed(cells)))]
            for cells, (_line, pasted) in zip(read_pasted(text), records, strict=False)
        ]
    return [(line, cells if any(cells) else []) for line, cells in enumerate(rows, 1)]


def is_number(cell: str) -> bool:
    try:
        parse_quantity(PLUS_MINUS.sub("", cell))
    except NumberError as error:
        return isinstance(error, AmbiguousNumber)
    return True


def is_sign(cell: str) -> bool:
    return plain(cell) in ("+", "-", "±", "+/-", "+-")


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def decimal_mark(rows: list[Row]) -> str | None:
    """The mark that the numbers prove; else a comma only in a laboratory that writes commas."""
    cells = [PLUS_MINUS.sub("", cell) for _line, row in rows for cell in row if is_number(cell)]
    commas = formats.current().decimal_mark == "," and not any("." in cell for cell in cells)
    return find_decimal_mark(cells) or ("," if commas else None)


def fail(line: int, cause: object) -> NoReturn:
    raise FileError(_("Line %(line)d: %(cause)s") % {"line": line, "cause": cause})


def in_unit(value: Decimal, written: str | None, wanted: str, *, difference: bool) -> Decimal:
    """Raises `UnitError`. A `difference` of temperatures has no offset: 0.072 K is 0.072 °C."""
    if not written or written == wanted or (written, wanted) == ("%", "%RH"):
        return value
    if wanted == "°C" and difference and written in DEGREES:
        return value * DEGREES[written]
    if wanted == "°C" and difference and written == "°F":
        return units.convert(value + 32, written, wanted)
    return units.convert(value, written, wanted)


@dataclass(frozen=True, slots=True)
class Cell:
    line: int
    text: str
    mark: str | None
    # The unit in its column's heading.
    unit: str | None = None

    @property
    def written_unit(self) -> str | None:
        return self._parsed()[1]

    def step(self, wanted: str) -> Decimal:
        """What one unit in its last place is worth."""
        value, unit = self._parsed()
        return in_unit(Decimal(1).scaleb(int(value.as_tuple().exponent)), unit, wanted, difference=True)

    def number(self, wanted: str = "", *, difference: bool = True) -> Decimal:
        value, unit = self._parsed()
        if unit and not wanted:
            fail(self.line, _("A plain number is expected here, not one in %(unit)s.") % {"unit": unit})
        try:
            return in_unit(value, unit, wanted, difference=difference)
        except units.UnitError as error:
            fail(self.line, error)

    def _parsed(self) -> tuple[Decimal, str | None]:
        if not self.text:
            fail(self.line, _("A number is missing."))
        try:
            value, unit = parse_quantity(PLUS_MINUS.sub("", self.text), decimal_mark=self.mark)
        except NumberError as error:
            fail(self.line, error)
        return value, unit or self.unit


def _spaced_numbers(line: str) -> bool:
    cells = _spaced_cells(line)
    return sum(map(is_number, cells)) >= max(2, len(cells) / 2) and not any(c.endswith(",") for c in cells)


def _spaced_cells(line: str) -> list[str]:
    """Words, but a sign stays with its number, and a unit with what it follows."""
    cells: list[str] = []
    for word in words_of(line):
        last = cells[-1] if cells else ""
        unit = word != "k" and units.canonical_unit(word) and not units.canonical_unit(last)
        if last and (is_sign(last) or last.count("(") > last.count(")") or unit or word[0] in "([/"):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _spaced_heading(line: str, width: int) -> list[str]:
    """One cell, unless the line surely has one for each column: a heading out of place would misname it."""
    apart, words = re.split(r"\s{2,}", line.strip()), _spaced_cells(line)
    if len(apart) == width:
        return apart
    sure = all(kind_of(word, WORDS) or units.canonical_unit(word) for word in words)
    return words if sure and len(words) == width else [line.strip()]
