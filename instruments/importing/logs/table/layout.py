"""Finds the table among a file's first rows: what its columns hold, where it starts, and its heading."""

import re
from dataclasses import dataclass

from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import VALUES, Kind, Row, kind_of
from instruments.importing.logs.table.alignment import Record
from instruments.importing.logs.table.headings import HEADING_ROWS, Heading, find_heading
from instruments.importing.logs.table.shape import Shape, alike, find_shape
from labcal.lab.parsing.errors import FileError
from labcal.metrology.translation import gettext as _


@dataclass(frozen=True, slots=True)
class Layout:
    """`line` is where the readings start, and `preamble` every row above it."""

    shape: Shape
    line: int
    heading: Heading
    preamble: list[Row]


def find_layout(records: list[Record], heading_rows: int | None, account: Account) -> Layout | None:
    """The layout of the table in these non-empty rows; None if they hold no numbers."""
    rows = [record.cells for record in records]
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    skipped = 0 if heading_rows is None else sum(record.line <= heading_rows for record in records)
    found = find_shape(kinds[skipped:])
    if found is None:
        return None
    shape, model = found[0], [skipped + index for index in found[1]]
    start = _start(rows, kinds, shape, model)
    if start is None:
        return None
    while start > skipped and shape.lacks_only_its_time(rows[start - 1]):
        start -= 1
    if heading_rows is not None:
        # Too few were given if the heading is below them. It is still no row of readings.
        start = start if start > skipped and shape.is_heading(rows[start - 1]) else skipped
    above = records[max(0, start - HEADING_ROWS) : start]
    if not shape.clocks and above and kinds[start - 1].count(Kind.MOMENT) > 2:
        raise FileError(
            _("The times run along a row. Transpose the table, so that each channel is a column.")
        )
    heading = find_heading(above, rows[start], shape, account)
    _tell_of_readings_above(records[:start], kinds, account)
    return Layout(shape, records[start].line, heading, rows[:start])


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
        whole = sum(kind in VALUES for kind in kinds[index]) * 2 > len(shape.numbers)
        streak = streak + 1 if whole and alike(kinds[index], list(shape.kinds)) else 0
        if (
            (passed is None and (whole or (shape.clocks and len(row) > 1)))
            or streak >= 3
            or (passed and streak and passed in rows[max(0, index - HEADING_ROWS) : index])
        ):
            start, passed = index, None
    return start


def _tell_of_readings_above(records: list[Record], kinds: list[list[Kind]], account: Account) -> None:
    """A preamble has words. Lines of bare figures above the table are readings that were passed over."""
    lines = [
        record.line
        for record, row in zip(records, kinds, strict=False)
        if record.line not in account.headings
        and Kind.NUMBER in row
        and (Kind.TEXT not in row or row[0] is Kind.MOMENT)
        and (Kind.MOMENT in row or any(re.search(r"\d[.,]\d", cell) for cell in record.cells))
    ]
    if lines:
        account.note(
            _("Lines above the table that look like readings were not read: %(count)d, from line %(line)d.")
            % {"count": len(lines), "line": lines[0]}
        )
