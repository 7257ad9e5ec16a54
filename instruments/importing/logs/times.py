"""Each row's time, from a column of timestamps, or one of dates and one of times of day."""

import re
from array import array
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from instruments.importing.logs.cells import moment_of
from instruments.importing.logs.log import Floats
from labcal.lab.parsing.dates import ORDERS, date_readings

DAY = 86400.0
_SECONDS = re.compile(r":[0-9]{2}:([0-5][0-9](?:[.,][0-9]+)?)(?![0-9:.,])")


def read_times(columns: list[Iterable[str]], rows: int) -> tuple[Floats | None, date | None]:
    """Seconds from the first day's midnight, and that day if it is certain."""
    seconds = np.full(rows, np.nan)
    day_of_row = np.full(rows, -1)
    spellings: dict[str, int] = {}
    for cells in reversed(columns):  # the leftmost has the last word
        days, clocks = array("q"), array("d")
        for day, clock in map(_moment, cells):
            days.append(spellings.setdefault(day, len(spellings)) if day else -1)
            clocks.append(np.nan if clock is None else clock)
        dated, timed = np.array(days) >= 0, np.isfinite(clocks)
        if timed.any():  # a spreadsheet shows midnight as a bare date
            seconds[dated] = 0
        day_of_row[dated], seconds[timed] = np.array(days)[dated], np.array(clocks)[timed]
    known = ~np.isnan(seconds)
    calendars = _calendars(list(spellings))
    first = {calendar[0] for calendar in calendars}
    if not known.any():
        return None, first.pop() if len(first) == 1 and len(spellings) == 1 else None
    seconds = np.interp(np.arange(rows), np.flatnonzero(known), seconds[known])
    if not calendars or (day_of_row < 0).any():
        return seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2), None
    # 01/02 and 02/02 are a day apart or a month apart, and a log is all but always the first.
    spans = [max(calendar) - min(calendar) for calendar in calendars]
    shortest = [calendar for calendar, span in zip(calendars, spans, strict=True) if span == min(spans)]
    start = min(shortest[0])
    offsets = np.array([(day - start).days for day in shortest[0]])
    return seconds + DAY * offsets[day_of_row], start if len({min(c) for c in shortest}) == 1 else None


def _moment(cell: str) -> tuple[str, float | None]:
    """A long log has many rows in each minute, so each minute is parsed only once."""
    if match := _SECONDS.search(cell):
        day, clock = _minute(f"{cell[: match.start(1)]}00{cell[match.end() :]}")
        return day, None if clock is None else clock + float(match[1].replace(",", "."))
    return _minute(cell)


@lru_cache(maxsize=256)
def _minute(cell: str) -> tuple[str, float | None]:
    return moment_of(cell) or ("", None)


def _calendars(spellings: list[str]) -> list[list[date]]:
    """The dates in each order of day, month and year that fits them all."""
    readings = [date_readings(spelling) for spelling in spellings]
    orders = [order for order in ORDERS if readings and all(order in reading for reading in readings)]
    return [[reading[order] for reading in readings] for order in orders]
