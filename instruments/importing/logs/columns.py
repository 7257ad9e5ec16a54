"""Gives each of the table's columns its meaning: a measurement, the time, a channel's name, or none."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from instruments.importing.logs import names
from instruments.importing.logs.body import Body
from instruments.importing.logs.layout import Layout, Row
from instruments.importing.logs.log import Floats
from instruments.importing.logs.times import DAY
from instruments.importing.logs.values import Values, patterns, read_values, reads_two_ways
from labcal.lab.parsing.characters import shortened
from labcal.lab.parsing.errors import AmbiguousFile
from labcal.lab.parsing.numbers import find_decimal_mark
from labcal.lab.parsing.tables import Sheet
from labcal.lab.parsing.units import TEMPERATURE_UNITS, canonical_unit
from labcal.metrology.translation import gettext as _

MAX_NAME = 200
_EPOCH = 1e9  # seconds from 1970 to 2001
# As thousands, these would be below absolute zero or hotter than any furnace.
_NO_TEMPERATURE = re.compile(r"^(?:-[1-9]|[+-]?(?:[6-9]|[1-9]\d\d?)),\d{3}$", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Candidate:
    """A column that holds numbers. `headings` is all that stands above it."""

    index: int
    name: str
    unit: str | None
    headings: list[str]
    values: Values

    @property
    def is_time(self) -> bool:
        if self.unit in names.SECONDS_IN or self.values.units.keys() & names.SECONDS_IN.keys():
            return True
        if self.unit and canonical_unit(self.unit):
            return False
        if self.name or self.index:
            return any(map(names.is_time, self.headings))
        steps = np.diff(self.values.numbers)
        if len(steps) and (steps > 0).all() and self.values.numbers[0] > _EPOCH:
            return True
        even = len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0])
        return bool(even and self.values.numbers[0] == 0 and steps[0] != 1)

    @property
    def is_counter(self) -> bool:
        numbers = self.values.numbers[~np.isnan(self.values.numbers)]
        if (self.unit and canonical_unit(self.unit)) or not len(numbers) or (numbers % 1).any():
            return False
        steps = np.diff(numbers)
        if names.is_counter(self.name):
            return "read" not in self.name.lower() or bool((steps == 1).all())
        if len(steps) > 2 and numbers[0] in (0, 1) and (steps == 1).all():
            return True
        counts = np.mean(steps == 1) > 0.9 if len(steps) > 1 else numbers[0] in (0, 1)
        return bool(self.index == 0 and counts and not self.values.places.any())

    def seconds(self) -> Floats | None:
        """This column as the time, if it never runs backwards."""
        numbers = self.values.numbers
        if not np.isfinite(numbers).all() or (np.diff(numbers) < 0).any() or numbers[0] == numbers[-1]:
            return None
        if (
            self.unit is None
            and numbers[0] > 30_000
            and numbers[-1] - numbers[0] < 30
            and (numbers % 1).any()
        ):
            return (numbers - np.floor(numbers[0])) * DAY  # a spreadsheet's serial days
        if self.unit is None and numbers[0] > 10 * _EPOCH:  # milliseconds since 1970, or a date's digits
            return (numbers - numbers[0]) / 1000 if 1e12 < numbers[0] < 1e13 else None
        return (numbers - numbers[0]) * names.SECONDS_IN.get(self.unit or "", 1)


def read_candidates(
    sheet: Sheet, layout: Layout, body: Body, decimal_mark: str | None, progress: Callable[[float], None]
) -> list[Candidate]:
    indices = [index for index in range(len(body.columns)) if index not in layout.shape.clocks]
    spellings = {index: patterns(body.columns[index]) for index in indices}
    file_mark = find_decimal_mark(set().union(*spellings.values()))
    file_mark = file_mark or ("," if _comma_is_decimal(layout, body) else None)
    candidates = []
    for index in indices:
        progress(index / len(body.columns))
        name = re.sub(r"\s*[\r\n]\s*", " ", _at(layout.names, index))[:MAX_NAME]
        listed = names.bare_unit(_at(layout.units, index))
        listed = "" if names.is_unit_label(listed) else listed[:20]
        unit = canonical_unit(listed) or names.unit_in(name) or listed or None
        headings = [name, listed, _at(layout.nearest, index)]
        candidate = Candidate(index, name, unit, headings, Values(np.empty(0), np.empty(0, np.int8)))
        mark = decimal_mark or _decimal_mark(sheet, body, candidate, spellings[index], file_mark)
        values = read_values(body.columns[index], mark)
        if values.count > len(values.words) or (unit and (values.count or values.gaps)):
            candidates.append(replace(candidate, values=values))
    return candidates


def _at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _decimal_mark(
    sheet: Sheet, body: Body, column: Candidate, spellings: set[str], file_mark: str | None
) -> str:
    """The mark for the column's numbers like 1,234 and 1.234. The others show their own."""
    comma, point = reads_two_ways(spellings, ","), reads_two_ways(spellings, ".")
    own = find_decimal_mark(spellings)
    if not comma and not point:
        return own or "."
    if comma != point:
        written = "," if comma else "."
        if (own or file_mark) == written or (point and (sheet.encoding is None or not (own or file_mark))):
            return written
        whole = [spelling for spelling in spellings if spelling.lstrip("+-").isdigit()]
        if (own or file_mark) and whole and all(len(spelling) <= 4 for spelling in whole):
            return own or file_mark or "."  # 998, 999, 1,000
        if comma and not (own or file_mark) and sheet.separator == ";":
            return ","
    mark = "," if comma else "."
    row, cell = next(
        (row, cell)
        for row, cell in enumerate(body.cells(column.index))
        if reads_two_ways(patterns([cell]), mark)
    )
    raise AmbiguousFile(
        _(
            "Line %(line)d: the “%(mark)s” in “%(text)s” could mark decimals or thousands. "
            "Choose the decimal mark."
        )
        % {"line": body.lines[row], "mark": mark, "text": shortened(cell)},
        "decimal_mark",
    )


def _comma_is_decimal(layout: Layout, body: Body) -> bool:
    """20,153 °C can only be twenty degrees, and that speaks for the whole file."""
    units = (
        canonical_unit(names.bare_unit(_at(layout.units, n))) or names.unit_in(_at(layout.names, n))
        for n in range(len(body.columns))
    )
    temperatures = (
        chunks for chunks, unit in zip(body.columns, units, strict=True) if unit in TEMPERATURE_UNITS
    )
    return any(_NO_TEMPERATURE.search(chunks[0]) for chunks in temperatures)


def units_beside(layout: Layout, body: Body, column: Candidate) -> dict[str, list[int]]:
    """The rows in each unit, where it is in the number's cell or the next, or under `Unit` just before."""
    found = column.values.units or _units_in(body, column.index + 1)
    before = column.index - 1
    if not found and before >= 0 and before - 1 not in layout.shape.numbers:
        return _units_in(body, before) if names.is_unit_label(_at(layout.names, before)) else {}
    return found


def _units_in(body: Body, index: int) -> dict[str, list[int]]:
    if index >= len(body.columns):
        return {}
    start = [cell for cell in islice(body.cells(index), 200) if cell]
    if not start or sum(bool(canonical_unit(cell)) for cell in start) < 0.9 * len(start):
        return {}
    spelt: dict[str, list[int]] = {}
    for row, cell in enumerate(body.cells(index)):
        spelt.setdefault(cell, []).append(row)
    units: dict[str, list[int]] = {}
    for cell, rows in spelt.items():
        if unit := canonical_unit(cell):
            units.setdefault(unit, []).extend(rows)
    return units
