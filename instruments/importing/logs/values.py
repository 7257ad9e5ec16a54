"""Turns a column's cells into numbers, each with its own digits."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs.cells import Cells, Ints, Kind, kind_of
from instruments.importing.logs.log import Floats
from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.numbers import NumberError, parse_quantity
from labcal.lab.parsing.units import canonical_unit

_TWO_WAYS = {mark: re.compile(rf"[+-]? *[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\d.,eE])") for mark in ".,"}
_MAY_READ_TWO_WAYS = re.compile(rb"[^1]*1{1,3}[.,]111(?!1)")
_NUMERAL = re.compile(
    r"(?P<mantissa>[^0-9]*[0-9](?:[0-9.,]|[ '](?=[0-9]))*)(?: ?[eE](?P<sign>[+-]?)(?P<exponent>[0-9]+))?"
)
_MAX_PLACES = 30
# Up to here a float holds the digits and the power of ten exactly, so one division rounds as `float` does.
_EXACT_DIGITS, _POWERS = 15, np.array([float(10**power) for power in range(23)])

_OVERLOAD = 1e9  # meters write 9.9E+37, or 1E+9
_NO_DATA = (-9999, -99999, -999999, -7999, -9999.9, -999.99, -999.9, -888.88)
_POSSIBLE = {"°C": (-273.15, 3200), "°F": (-459.67, 5800), "K": (0, 3500)}


@dataclass(slots=True)
class Values:
    """A column before it has a meaning. `units` has the rows of each unit that stood in a number's cell."""

    numbers: Floats
    places: NDArray[np.int8]
    count: int = 0
    units: list[tuple[str, Ints]] = field(default_factory=list)


def number_in(cell: str) -> float:
    """Roughly, before the file's decimal mark is known; NaN if it is no number."""
    if kind_of(cell) is not Kind.NUMBER:
        return math.nan
    try:
        return float(parse_quantity(cell, decimal_mark="," if "," in cell else ".")[0])
    except NumberError:
        return math.inf


def numerals(cells: Cells) -> Iterator[Ints]:
    """The rows of each way of writing a number. The first of them shows how to read them all."""
    for rows in cells.groups(Kind.NUMBER):
        if _MAY_READ_TWO_WAYS.match(cells.spelling(rows[0])):  # 0,123 can't be thousands, and 1,123 can
            zero = cells.digits(rows, cells.places_of_digits(rows[0])[:1]) == 0
            yield from (part for part in (rows[zero], rows[~zero]) if len(part)) if zero.any() else (rows,)
        else:
            yield rows


def reads_two_ways(cell: str, mark: str) -> bool:
    """Whether it is a number like 1,234, with this mark."""
    return bool(_TWO_WAYS[mark].match(plain(cell)))


def read_values(cells: Cells, decimal_mark: str) -> Values:
    if not cells.are(Kind.NUMBER).any():
        return Values(np.broadcast_to(np.nan, len(cells)), np.broadcast_to(np.int8(0), len(cells)))
    values = Values(np.full(len(cells), np.nan), np.zeros(len(cells), np.int8))
    for rows in numerals(cells):
        example = plain(cells.text(rows[0]))
        if not (match := _NUMERAL.match(example)):
            continue
        scientific = "E0" if match["exponent"] else ""  # whose mantissa has no thousands
        try:
            mantissa = parse_quantity(match["mantissa"] + scientific, decimal_mark=decimal_mark)[0].as_tuple()
        except NumberError:  # a form's first cell stood for it, and that row is gone
            continue
        numbers, powers = _read(cells, rows, match, int(mantissa.exponent))
        values.numbers[rows] = -numbers if mantissa.sign else numbers
        values.places[rows] = np.clip(-powers, 0, _MAX_PLACES)
        values.count += len(rows)
        if unit := canonical_unit(example[match.end() :]):
            values.units.append((unit, rows))
    return values


def _read(cells: Cells, rows: Ints, match: re.Match[str], power: int) -> tuple[Floats, Ints]:
    """The sizes of numbers that are written like the match, and the power of ten of each one's last digit."""
    count, more = sum(map(str.isdigit, match["mantissa"])), len(match["exponent"] or "")
    places, sign = cells.places_of_digits(rows[0]), -1 if match["sign"] == "-" else 1
    if count > 18 or len(places) != len(re.findall("[0-9]", match.string)):  # too long, or another script's
        digits = [re.sub("[^0-9]", "", plain(cells.text(row))) for row in rows.tolist()]
        powers = power + sign * np.array([int(each[count : count + more] or 0) for each in digits])
        return np.array(
            [float(f"{each[:count]}e{n}") for each, n in zip(digits, powers, strict=True)]
        ), powers
    whole = cells.digits(rows, places[:count])
    if not more and count <= _EXACT_DIGITS:
        return whole / _POWERS[-power], np.array(power)
    powers = power + sign * cells.digits(rows, places[count : count + more])
    scale = _POWERS.take(np.abs(powers), mode="clip")
    numbers = np.where(powers < 0, whole / scale, whole * scale)
    hard = np.flatnonzero((np.abs(powers) >= len(_POWERS)) | (whole > 2**53))
    numbers[hard] = [
        float(f"{a}e{n}") for a, n in zip(whole[hard].tolist(), powers[hard].tolist(), strict=True)
    ]
    return numbers, powers


def without_overloads(numbers: Floats, unit: str | None) -> Floats:
    """Gaps in place of the numbers that instruments write when they have none."""
    low, high = _POSSIBLE.get(unit or "", (-np.inf, np.inf))
    least, most = np.fmin.reduce(numbers, initial=np.inf), np.fmax.reduce(numbers, initial=-np.inf)
    if least > max(low, *_NO_DATA) and most < min(high, _OVERLOAD):
        return numbers
    impossible = (
        (np.abs(numbers) >= _OVERLOAD) | np.isin(numbers, _NO_DATA) | (numbers < low) | (numbers > high)
    )
    return np.where(impossible, np.nan, numbers)
