"""Reads a readout's or logger's file: CSV, text or Excel."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from instruments.importing.logs import names
from instruments.importing.logs.body import MAX_CELLS, Body, read_body
from instruments.importing.logs.cells import Kind, kind_of
from instruments.importing.logs.channels import Scans, find_scans
from instruments.importing.logs.columns import Candidate, read_candidates, units_beside
from instruments.importing.logs.layout import Layout, Row, find_layout
from instruments.importing.logs.log import ExcerptLine, Log, LogColumn, LogLayout, Role
from instruments.importing.logs.times import read_times
from instruments.importing.logs.values import without_overloads
from labcal.lab.parsing.characters import shortened
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.separators import SPACES, find_separator, lines_of, trimmed
from labcal.lab.parsing.tables import Sheet, read_sheets
from labcal.metrology.translation import gettext as _

MAX_ROWS = 10_000_000
_HEAD_ROWS, _HEAD_CELLS = 1500, 150_000


def read_log(
    data: bytes,
    name: str = "",
    *,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    heading_rows: int | None = None,
    time_column: int | None = None,
    units: Mapping[int, str] | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Log:
    """The file's measured columns and their times. Of a workbook, the longest sheet with readings is read.

    Raises `FileError` with the cause. `progress` is told now and then how much is done, from 0 to 1.
    """
    sheets = read_sheets(data, name, encoding=encoding)
    titles = ", ".join(found.title for found in sheets)
    chosen = [found for found in sheets if not sheet or found.encoding or found.title == sheet]
    if not chosen:
        raise FileError(
            _("The workbook has no sheet “%(sheet)s”, only: %(titles)s.") % {"sheet": sheet, "titles": titles}
        )
    for found in sorted(chosen, key=lambda found: -found.text.count("\n")):
        if separator and found.encoding:
            found = replace(found, separator=separator)
        given = (decimal_mark, heading_rows, time_column, {int(n): unit for n, unit in (units or {}).items()})
        log = _read_sheet(found, *given, progress)
        if log is None and (inner := _unwrapped(found)):
            log = _read_sheet(inner, *given, progress)
        if log:
            notices = list(log.notices)
            if len(chosen) > 1:
                notices.append(
                    _("Of the sheets %(titles)s, “%(sheet)s” was read.")
                    % {"titles": titles, "sheet": found.title}
                )
            if found.doubtful_encoding:
                notices.append(
                    _("The encoding was taken to be %(name)s. Check the names and units.")
                    % {"name": found.encoding}
                )
            return replace(log, notices=tuple(notices))
    raise FileError(_("No readings were found: the file has no column of measured numbers."))


def _unwrapped(sheet: Sheet) -> Sheet | None:
    """A spreadsheet that expected another separator puts each whole line in one cell."""
    if any(len(trimmed(cells)) > 1 for _line, cells in islice(sheet.records(), _HEAD_ROWS)):
        return None
    text = "".join("".join(cells) + "\n" for _line, cells in sheet.records())
    return Sheet(sheet.title, text, find_separator(text), sheet.encoding or "utf-8")


def _read_sheet(
    sheet: Sheet,
    decimal_mark: str | None,
    heading_rows: int | None,
    time_column: int | None,
    units: Mapping[int, str],
    progress: Callable[[float], None],
) -> Log | None:
    total = max(sheet.text.count("\n"), sheet.text.count("\r")) + 1
    if total > MAX_ROWS:
        raise FileError(_("The table has more than %(limit)d rows. Split it.") % {"limit": MAX_ROWS})
    records = sheet.records()
    head = list(_head(records))
    layout = find_layout([trimmed(cells) for _line, cells in head], spaced=sheet.separator == SPACES)
    if layout is None:
        return None
    if heading_rows is not None:
        layout = replace(layout, start=sum(line <= heading_rows for line, _cells in head))
    if not layout.shape.clocks and sum(kind_of(cell) is Kind.MOMENT for cell in layout.nearest) > 2:
        raise FileError(
            _("The times run along a row. Transpose the table, so that each channel is a column.")
        )
    body = read_body(
        sheet, layout, chain(head[layout.start :], records), lambda line: progress(0.3 * line / total)
    )
    if not body.lines:
        return None
    candidates = read_candidates(sheet, layout, body, decimal_mark, lambda done: progress(0.3 + 0.5 * done))
    scans = find_scans(layout, body)
    measured = [
        column
        for column in candidates
        if column.index != scans.column
        and not (column.is_time or column.is_counter or names.is_housekeeping(column.name, column.unit))
    ]
    if len(measured) * len(scans.labels) * len(scans.first_rows) > MAX_CELLS:
        raise FileError(_("The table has more than %(limit)d cells. Split it.") % {"limit": MAX_CELLS})
    columns = [column for found in measured for column in _columns(found, layout, body, scans, len(measured))]
    if not columns:
        return None
    columns = [
        replace(c, unit=units.get(c.number, c.unit) or None) for c in columns if c.number != time_column
    ]
    clocks = [
        i
        for i in layout.shape.clocks
        if time_column is None or 0 <= i + 1 - time_column < 2 * bool(time_column)
    ]
    seconds, day = read_times([body.cells(index) for index in clocks[:2]], len(body.lines))
    timed = clocks[0] + 1 if seconds is not None else 0
    for column in candidates:
        if seconds is None and (column.is_time if time_column is None else column.index + 1 == time_column):
            seconds = column.seconds()
            timed = 0 if seconds is None else column.index + 1
    first = scans.first_rows
    notices = body.notices + [_words_notice(column, body) for column in measured if column.values.words]
    overloads = sum(column.values.count for column in measured) - sum(
        np.isfinite(c.values).sum() for c in columns
    )
    if overloads:
        notices.append(_("Overloads and impossible values, taken as gaps: %(count)d.") % {"count": overloads})
    return Log(
        tuple(columns),
        np.array(body.lines)[first],
        None if seconds is None else seconds[first],
        day,
        tuple(notices),
        LogLayout(
            sheet.separator,
            body.lines[0] - 1,
            decimal_mark or ".",
            timed,
            {c.number: c.unit for c in columns if c.unit},
        ),
        tuple(_excerpt(sheet, body, {line for line, cells in head if trimmed(cells) in layout.headings})),
    )


def _excerpt(sheet: Sheet, body: Body, headings: set[int]) -> Iterator[ExcerptLine]:
    lines = enumerate(lines_of(sheet.text), 1)
    for number, text in [*islice(lines, 30), *deque(lines, 10)]:
        role: Role = "heading" if number in headings else "preamble" if number < body.lines[0] else "data"
        if role == "data" and number not in body.lines:
            yield ExcerptLine(
                number, text.rstrip("\r\n")[:500], "left out", _("It is not a row of readings.")
            )
        else:
            yield ExcerptLine(number, text.rstrip("\r\n")[:500], role)


def _head(records: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    """The first rows that hold anything: enough to get past any preamble."""
    cells = 0
    for record in islice((record for record in records if "".join(record[1]).strip()), _HEAD_ROWS):
        yield record
        cells += len(record[1])
        if cells > _HEAD_CELLS:
            return


def _title(column: Candidate) -> str:
    return column.name or _("Column %(number)d") % {"number": column.index + 1}


def _columns(
    column: Candidate, layout: Layout, body: Body, scans: Scans, measured: int
) -> Iterator[LogColumn]:
    """The column, or one for each channel that takes turns in it."""
    beside = {unit: np.array(rows) for unit, rows in units_beside(layout, body, column).items()}
    for channel, label in enumerate(scans.labels):
        own = scans.channel == channel
        starts = sorted((rows[own[rows]].min(), unit) for unit, rows in beside.items() if own[rows].any())
        stated = [(0, column.unit)] if column.unit and column.values.units else []
        changes = [(row, unit) for row, unit in stated + starts if unit != (stated + starts)[0][1]]
        if changes:
            raise FileError(
                _(
                    "Line %(line)d: “%(name)s” changes from %(before)s to %(after)s. "
                    "Keep one unit in a column."
                )
                % {
                    "line": body.lines[changes[0][0]],
                    "name": _title(column),
                    "before": (stated + starts)[0][1],
                    "after": changes[0][1],
                }
            )
        unit = starts[0][1] if starts else column.unit or layout.default_unit
        values = np.full(scans.scan[-1] + 1, np.nan)
        points = np.zeros(len(values), np.int8)
        values[scans.scan[own]] = without_overloads(column.values.numbers[own], unit)
        points[scans.scan[own]] = column.values.places[own]
        name = _title(column)
        if len(scans.labels) > 1:
            name = f"{label} {name}" if measured > 1 else label
        yield LogColumn(name, unit, values, points, column.index + 1)


def _words_notice(column: Candidate, body: Body) -> str:
    row = column.values.words[0]
    return _(
        "“%(name)s” has cells that are not numbers (%(count)d), taken as gaps. "
        "The first is “%(text)s”, in line %(line)d."
    ) % {
        "name": _title(column),
        "count": len(column.values.words),
        "text": shortened(next(islice(body.cells(column.index), row, None))),
        "line": body.lines[row],
    }
