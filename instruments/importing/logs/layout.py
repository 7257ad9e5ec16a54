"""Finds the table among a file's first rows: what its columns hold, where it starts, and its header."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from instruments.importing.logs import names
from instruments.importing.logs.cells import Kind, kind_of
from labcal.lab.parsing.units import canonical_unit

Row = list[str]
_HEADER_ROWS = 12
_VALUES = (Kind.NUMBER, Kind.GAP)


@dataclass(frozen=True, slots=True)
class Shape:
    """What a row of readings looks like: each column's usual kind, and those that always hold the time."""

    kinds: tuple[Kind, ...]
    clocks: tuple[int, ...]
    numbers: tuple[int, ...]

    def fits(self, row: Row) -> bool:
        """Whether the row belongs to the table, even if it has only an event or gaps to tell."""
        kinds = self._kinds_in(row)
        first = next(column for column, kind in enumerate(self.kinds) if kind is not Kind.EMPTY)
        if any(names.is_summary(cell) for cell in (row[: first + 1] if self.clocks else row)):
            return False
        if self.clocks:
            labelled = self.kinds[first] is Kind.NUMBER and kinds[first] is Kind.TEXT
            return not labelled and any(kinds[column] is Kind.MOMENT for column in self.clocks)
        if self.kinds[first] is Kind.TEXT:  # every row has a label, so a note is told by its few numbers
            return sum(kinds[column] in _VALUES for column in self.numbers) * 2 >= len(self.numbers)
        if kinds[first] is Kind.TEXT and not re.match(r"\W?\d", row[first]):
            return False
        return any(kinds[column] in _VALUES for column in self.numbers)

    def is_event(self, row: Row) -> bool:
        """Whether a row has words but no reading, such as `Door opened` beside its time."""
        kinds = self._kinds_in(row)
        counted = len(self.numbers) > 1 and row[0].isdigit()
        if any(kind in _VALUES for kind in kinds[counted:]) or Kind.TEXT not in kinds:
            return False
        return not all(kinds[column] is Kind.TEXT for column in self.numbers if column >= counted)

    def is_heading(self, row: Row) -> bool:
        """Whether a row that doesn't fit has something above most of the numbers."""
        kinds = self._kinds_in(row)
        below = [column for column in self.numbers if column] or self.numbers
        filled = sum(kinds[column] in (Kind.TEXT, Kind.NUMBER) for column in below)
        timed = Kind.MOMENT in kinds
        return filled * 2 >= len(below) and not timed and not names.is_summary(row[0])

    def _kinds_in(self, row: Row) -> list[Kind]:
        return [kind_of(cell) for cell in row] + [Kind.EMPTY] * (len(self.kinds) - len(row))


@dataclass(frozen=True, slots=True)
class Layout:
    """`start` is the first row of readings, `nearest` the row above it, `headings` all that head columns."""

    shape: Shape
    start: int
    names: Row
    units: Row
    headings: list[Row]
    nearest: Row
    default_unit: str | None


def find_layout(rows: list[Row], *, spaced: bool) -> Layout | None:
    """The layout of the table in these trimmed, non-empty rows; None if they hold no numbers.

    `spaced` says that only spaces separate the cells.
    """
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    runs = _runs(kinds)
    if not runs:
        return None
    model = max(reversed(runs), key=lambda run: sum(_weight(kinds[index]) for index in run))
    shape = _shape([kinds[index] for index in model])
    start = _start(rows, kinds, shape, model)
    if start is None:
        return None
    above = rows[max(0, start - _HEADER_ROWS) : start]
    above = [_aligned(row, shape, spaced) for row in above]
    headings = [row for row in above if shape.is_heading(row)]
    units = max((row for row in reversed(headings) if _is_unit_row(row, shape)), key=_unit_count, default=[])
    candidates = [row for row in reversed(headings) if row is not units]
    header = max(candidates, key=lambda row: _merit(row, shape), default=[])
    if units and _merit(header, shape) < min(_merit(units, shape), 3):
        header, units = units, []
    if not header and above and not any(map(names.is_summary, above[-1])) and len(above[-1]) > 1:
        header = above[-1] if all(kind is not Kind.MOMENT for kind in kinds[start - 1]) else []
    if units and header and headings.index(units) < headings.index(header) and not _is_labelled(units):
        units = []
    if spaced and len(header) != len(shape.kinds):  # names with spaces: nothing shows which is whose
        header = []
    nearest = above[-1] if above and len(above[-1]) > 1 else []
    return Layout(shape, start, header, units, headings, nearest, _preamble_unit(rows[:start]))


def _aligned(row: Row, shape: Shape, spaced: bool) -> Row:
    """A heading without a comment's mark, and with one name for the date and time spread over both."""
    if spaced and row[0] in ("#", "%", "//") and len(row) > len(shape.kinds):
        return row[1:]
    clock = shape.clocks[0] if shape.clocks else len(row)
    shared = clock + 1 in shape.clocks and clock + 1 < len(row) == len(shape.kinds) - 1
    if shared and names.is_time(row[clock]) and row[clock + 1] and not names.is_time(row[clock + 1]):
        return [*row[: clock + 1], *row[clock:]]
    return row


def _unit_count(row: Row) -> int:
    units = [canonical_unit(names.bare_unit(cell)) for cell in row]
    return sum(unit is not None and unit not in names.SECONDS_IN for unit in units)


def _runs(kinds: list[list[Kind]]) -> list[list[int]]:
    """Neighbouring rows that hold numbers and agree on each column's kind."""
    runs: list[list[int]] = []
    previous = None
    for index, row in enumerate(kinds):
        if Kind.NUMBER not in row and Kind.GAP not in row:
            previous = previous if Kind.MOMENT in row else None
        elif Kind.NUMBER in row or previous or Kind.MOMENT in row:
            if previous is None or not _alike(previous, row):
                runs.append([])
            runs[-1].append(index)
            previous = row
    return [run for run in runs if any(Kind.NUMBER in kinds[index] for index in run)]


def _alike(one: list[Kind], other: list[Kind]) -> bool:
    open_kinds = (Kind.EMPTY, Kind.GAP)
    return all(a is b or a in open_kinds or b in open_kinds for a, b in zip(one, other, strict=False))


def _weight(row: list[Kind]) -> float:
    """How much a row looks like readings rather than settings."""
    values = sum(kind in _VALUES for kind in row)
    share = values / (values + row.count(Kind.TEXT))
    return share * (10 if Kind.MOMENT in row else 1) * (0.09 if row[0] is Kind.TEXT else 1) * min(values, 3)


def _shape(model: list[list[Kind]]) -> Shape:
    kinds, clocks = [], []
    for index, column in enumerate(zip_longest(*model, fillvalue=Kind.EMPTY)):
        counts = Counter(Kind.NUMBER if kind is Kind.GAP else kind for kind in column)
        empty = counts.pop(Kind.EMPTY, 0)
        usual = counts.most_common(1)[0][0] if counts else Kind.EMPTY
        # A serial number that only the first row carries is no column of the table.
        kinds.append(Kind.EMPTY if len(model) > 2 and empty == len(model) - 1 and index else usual)
        if counts[Kind.MOMENT] >= 0.8 * len(model):
            clocks.append(index)
    while kinds[-1] is Kind.EMPTY and len(kinds) > 1:
        kinds.pop()
    if Kind.NUMBER not in kinds:
        return _shape([next(row for row in model if Kind.NUMBER in row)])
    return Shape(tuple(kinds), tuple(clocks), tuple(i for i, kind in enumerate(kinds) if kind is Kind.NUMBER))


def _start(rows: list[Row], kinds: list[list[Kind]], shape: Shape, model: list[int]) -> int | None:
    """Walk up from the model rows, past events and repeated headers, to the table's first row."""
    start = next((index for index in model if shape.fits(rows[index])), None)
    if start is None:
        return None
    if shape.kinds[0] is Kind.TEXT and not shape.clocks:  # settings look just like labelled rows
        return start
    passed, streak = None, 0
    for index in range(start - 1, -1, -1):
        row = rows[index]
        if not shape.fits(row):
            passed, streak = passed or (row if shape.is_heading(row) else None), 0
            continue
        whole = sum(kind in _VALUES for kind in kinds[index]) * 2 > len(shape.numbers)
        streak = streak + 1 if whole and _alike(kinds[index], list(shape.kinds)) else 0
        if (
            (passed is None and (whole or (shape.clocks and len(row) > 1)))
            or streak >= 3
            or (passed and streak and passed in rows[max(0, index - _HEADER_ROWS) : index])
        ):
            start, passed = index, None
    return start


def _is_labelled(row: Row) -> bool:
    return any(map(names.is_unit_label, row[:3]))


def _is_unit_row(row: Row, shape: Shape) -> bool:
    cells = [row[column] for column in shape.numbers if column < len(row) and row[column]]
    units = [cell for cell in cells if canonical_unit(names.bare_unit(cell))]
    if cells[:2] == ["A", "B"] or cells[1:3] == ["A", "B"] or not units:
        return False
    # Campbell's row is mostly units unknown here, so one that can't be a name is enough.
    return len(units) * 2 >= len(cells) or (
        any(len(unit) > 1 and unit.lower() != "ms" for unit in units)
        and (
            _is_labelled(row)
            or all(len(cell) < 12 and not re.search(r"\d$", re.sub(r"\^\d", "", cell)) for cell in cells)
        )
    )


def _merit(row: Row, shape: Shape) -> float:
    """How much a heading looks like the row of names."""
    cells = [row[column] for column in shape.numbers if column < len(row) and row[column]]
    if not cells:
        return -9
    return (
        3 * any(names.is_time(cell) or names.is_counter(cell) for cell in row[:3])
        + 2 * len(set(cells)) / len(shape.numbers)
        + 2 * sum(kind_of(cell) is Kind.TEXT for cell in cells) / len(shape.numbers)
        - 2 * row[0].endswith(":")
    )


def _preamble_unit(rows: list[Row]) -> str | None:
    """The unit in a setting such as `Unit: °F`."""
    for row in rows:
        parts = [part.strip() for cell in row[:3] for part in re.split("[:=]", cell) if part.strip()]
        if len(parts) == 2 and names.is_unit_label(parts[0]):
            return canonical_unit(names.bare_unit(parts[1]))
    return None
