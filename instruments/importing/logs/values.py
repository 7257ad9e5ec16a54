"""Turns a column's cells into numbers."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs.cells import PLAIN_NUMBER, Kind, kind_of
from instruments.importing.logs.log import Floats
from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.numbers import parse_quantity

_UNUSUAL = re.compile(rf"^(?!{PLAIN_NUMBER}$).+$", re.MULTILINE)
_TWO_WAYS = {
    mark: re.compile(rf"^[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\d.,eE])", re.MULTILINE) for mark in ".,"
}
_ZEROED = str.maketrans("123456789", "111111111")

_OVERLOAD = 1e9  # meters write 9.9E+37, or 1E+9
_NO_DATA = (-9999, -99999, -999999, -7999, -9999.9, -999.99, -999.9, -888.88)
_POSSIBLE = {"°C": (-273.15, 3200), "°F": (-459.67, 5800), "K": (0, 3500)}


@dataclass(slots=True)
class Values:
    """A column before it has a meaning. `units` and `words` hold what stood beside or instead of numbers."""

    numbers: Floats
    places: NDArray[np.int8]
    units: dict[str, list[int]] = field(default_factory=dict)
    words: list[int] = field(default_factory=list)
    gaps: int = 0

    @property
    def count(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.numbers)))


def patterns(chunks: list[str]) -> set[str]:
    """The column's few ways of writing a number, which show its decimal mark as well as all of them would."""
    found: set[str] = set()
    for chunk in chunks:
        if len(found) < 2000:
            found.update(plain(chunk).translate(_ZEROED).split("\n"))
    return found


def reads_two_ways(spellings: set[str], mark: str) -> bool:
    """Whether the column has a number like 1,234, with this mark."""
    return any(_TWO_WAYS[mark].match(spelling) for spelling in spellings)


def read_values(chunks: list[str], decimal_mark: str) -> Values:
    values = Values(np.empty(0), np.empty(0, np.int8))
    numbers, points, offset = [], [], 0
    grouping = _TWO_WAYS["," if decimal_mark == "." else "."]
    for chunk in chunks:
        cells = chunk.replace(",", ".").split("\n")
        unusual = set(_UNUSUAL.findall(chunk))
        if grouping.search(chunk):
            unusual.update(cell for cell in chunk.split("\n") if grouping.match(cell))
        if unusual:
            _settle(chunk.split("\n"), cells, unusual, decimal_mark, values, offset)
        numbers.append(np.array([float(cell) if cell else np.nan for cell in cells]))
        points.append(_places(cells))
        offset += len(cells)
    values.numbers, values.places = np.concatenate(numbers), np.concatenate(points)
    return values


def _settle(
    typed: list[str], cells: list[str], unusual: set[str], mark: str, values: Values, offset: int
) -> None:
    """Put the plain spelling of each unusual cell in `cells`, and note its unit or that it is no number."""
    meanings = {}
    for cell in unusual:
        kind = kind_of(cell)
        number, unit = parse_quantity(cell, decimal_mark=mark) if kind is Kind.NUMBER else ("", None)
        meanings[cell] = kind, str(number), unit
    for row, cell in enumerate(typed):
        if cell in meanings:
            kind, cells[row], unit = meanings[cell]
            if unit:
                values.units.setdefault(unit, []).append(offset + row)
            if kind in (Kind.TEXT, Kind.MOMENT):
                values.words.append(offset + row)
            values.gaps += kind is Kind.GAP


def _places(cells: list[str]) -> NDArray[np.int8]:
    def count(cell: str) -> int:
        digits, _e, exponent = cell.lower().partition("e")
        return max(0, min(len(digits.partition(".")[2]) - int(exponent or 0), 30))

    text = "".join(cells)
    if "e" in text or "E" in text:
        return np.array([count(cell) for cell in cells], np.int8)
    return np.array([len(cell.partition(".")[2]) for cell in cells], np.int8)


def without_overloads(numbers: Floats, unit: str | None) -> Floats:
    """Gaps in place of the numbers that instruments write when they have none."""
    low, high = _POSSIBLE.get(unit or "", (-np.inf, np.inf))
    impossible = (
        (np.abs(numbers) >= _OVERLOAD) | np.isin(numbers, _NO_DATA) | (numbers < low) | (numbers > high)
    )
    return np.where(impossible, np.nan, numbers)
