"""Each row's time: from a column of timestamps, one of dates and one of times of day, or numbers."""

import re
from dataclasses import replace

import numpy as np

from instruments.importing.logs import names
from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import MINUTES_SECONDS, Ints, Kind, moment_of
from instruments.importing.logs.log import Floats, Note
from instruments.importing.logs.meaning.columns import FileColumn, tells_time
from instruments.importing.logs.meaning.elapsed import DAY, Times, from_numbers
from instruments.importing.logs.meaning.other_times import tell_of_other_times
from instruments.importing.logs.meaning.stamps import Stamps, calendars, read_stamps
from labcal.lab.parsing.errors import FileError
from labcal.metrology.translation import gettext as _

_HOUR = 3600.0


def find_times(
    columns: list[FileColumn], clocks: tuple[int, ...], given: int | None, lines: Ints, account: Account
) -> Times | None:
    """Marks every column of times as taken. `given` counts from 1, and 0 asks for no times."""
    stamped = [columns[index] for index in clocks]
    counted = [
        column
        for column in columns
        if column.index not in clocks and tells_time(column, clocked=bool(clocks), guessing=given != 0)
    ]
    if given:
        if given >= len(columns) or not (given - 1 in clocks or columns[given - 1].values.count):
            raise FileError(_("Column %(number)d holds no times.") % {"number": given})
        if given - 1 in clocks:
            stamped.sort(key=lambda column: column.index != given - 1)
        else:
            counted = [columns[given - 1], *(column for column in counted if column.index != given - 1)]
    for column in (*stamped, *counted):
        column.taken = True
    if given == 0:
        return None
    dated, timed = (None, None) if given and given - 1 not in clocks else _choose(stamped, bool(given))
    times = from_numbers(counted, account) if not timed and not (given and dated) else None
    if times is None and (source := timed or dated):
        times = _from_stamps(dated, source, columns, account)
        times = times and replace(times, seconds=times.seconds + _fraction(times.seconds, counted))
        if times and times.day:
            stated = map(names.utc_offset, (source.cells.text(0), source.name))
            times = replace(times, utc_offset=next((each for each in stated if each is not None), None))
    if times is None or np.isnan(times.seconds).all():
        if lost := next(iter(counted or (stamped if timed else [])), None):
            account.note(
                _("“%(name)s” could not be read as the time, and was left out.") % {"name": lost.title}
            )
        return None
    tell_of_other_times(columns, timed or columns[times.column], stamped, counted, account)
    return _completed(times, lines, account)


def _choose(stamped: list[FileColumn], first_only: bool) -> tuple[FileColumn | None, FileColumn | None]:
    """The columns of the date and of the time of day. One that has both is preferred."""
    dated, timed = [], []
    for column in stamped:
        count = len(column.cells)
        moments = [moment_of(column.cells.text(row)) for row in {0, 1 % count, count // 2, count - 1}]
        dated += [column] if any(moment and moment[0] for moment in moments) else []
        timed += [column] if any(moment and moment[1] is not None for moment in moments) else []
    both = [column for column in dated if column in timed]
    if both and (both[0] is stamped[0] or not first_only):
        return both[0], both[0]
    day = next((column for column in dated if column not in both), None)
    if day and not (first_only and timed and timed[0] is stamped[0]):
        timed.sort(key=lambda column: abs(column.index - day.index - 0.5))
    return day, timed[0] if timed else None


def _from_stamps(
    dated: FileColumn | None, timed: FileColumn, columns: list[FileColumn], account: Account
) -> Times | None:
    stamps = read_stamps(timed.cells)
    clock = _in_halves(stamps.clock, columns[timed.index + 1])
    if dated is None:
        return _undated(timed, clock, account)
    days = stamps if dated is timed else read_stamps(dated.cells)
    if np.isnan(clock).all() and len(days.dates) < 2:
        return None
    clock = np.where(np.isnan(clock) & (stamps.day >= 0), 0, clock)  # a spreadsheet shows midnight so
    return _dated(days, clock, min(dated.index, timed.index), account)


def _in_halves(clock: Floats, following: FileColumn) -> Floats:
    """With AM or PM from the next column, if that is what it holds."""
    if not re.fullmatch("[AP]M", following.cells.text(0), re.IGNORECASE) or not following.labels:
        return clock
    following.taken = True
    texts, which = following.labels
    return clock % (DAY / 2) + DAY / 2 * np.array([text.upper() == "PM" for text in texts])[which]


def _undated(column: FileColumn, clock: Floats, account: Account) -> Times:
    """`1:30` is hours and minutes, unless its heading says otherwise."""
    example = column.cells.text(int(np.argmax(column.cells.are(Kind.MOMENT))))
    if MINUTES_SECONDS.fullmatch(example):
        return Times(clock, column.index, period=_HOUR)
    if re.fullmatch(r"\d+:\d\d", example):
        short = np.array([spelling.count(b":") == 1 for spelling in column.cells.spellings])[
            column.cells.forms
        ]
        heading = " ".join(column.headings)
        if names.says_minutes_and_seconds(heading) or (not short.all() and short[0]):
            return Times(np.where(short, clock / 60, clock), column.index, period=_HOUR)
        if (clock[0] == 0 or np.nanmax(clock, initial=0) > DAY) and not re.search(
            r"\bhh?\b", heading.lower()
        ):
            account.note(
                _("“%(name)s” was taken as hours and minutes, though it could be minutes and seconds.")
                % {"name": column.title}
            )
    return Times(clock, column.index, period=DAY)


def _dated(days: Stamps, clock: Floats, column: int, account: Account) -> Times:
    possible = calendars(days.dates)
    if not possible:
        account.note(_("The dates fit no one order of day and month, so only the times of day were read."))
        return Times(clock, column, period=DAY)
    # 01/02 and 02/02 are a day apart or a month apart, and a log is all but always the first.
    spans = [max(calendar) - min(calendar) for calendar in possible]
    shortest = [calendar for calendar, span in zip(possible, spans, strict=True) if span == min(spans)]
    start = min(shortest[0])
    offsets = np.array([*((day - start).days for day in shortest[0]), np.nan])
    if len(set(spans)) > 1 and len(days.dates) == len(clock) > 2:
        account.note(
            _("Day and month could be either way round. The dates were taken to start on %(date)s.")
            % {"date": start}
        )
    return Times(
        clock + DAY * offsets[days.day], column, start if len(set(map(min, shortest))) == 1 else None
    )


def _fraction(seconds: Floats, counted: list[FileColumn]) -> Floats | float:
    """Some loggers give the part of the second a column of its own."""
    for column in counted:
        part = column.values.numbers * (names.seconds_in(column.name) or 1)
        if names.is_fraction(column.name) and ((part >= 0) & (part < 1)).all() and not (seconds % 1).any():
            return part
    return 0.0


def _completed(times: Times, lines: Ints, account: Account) -> Times:
    """Running on past each midnight, and with a time for every row."""
    known = np.isfinite(times.seconds)
    seconds = times.seconds[known]
    if times.period:
        steps = np.diff(seconds, prepend=seconds[0])
        turns = (steps < -times.period / 2) & (seconds - steps <= times.period)
        onward = (steps + times.period / 2) % times.period - times.period / 2
        if np.count_nonzero(onward < 0) > np.count_nonzero(onward > 0):  # the newest comes first
            seconds = seconds - times.period * np.cumsum(steps > times.period / 2)
        else:
            seconds = seconds + times.period * np.cumsum(turns)
    if not known.all():
        account.note(
            Note(
                _(
                    "Rows with no readable time were given one between their neighbours': "
                    "%(count)d, from line %(line)d."
                )
                % {"count": np.count_nonzero(~known), "line": lines[np.argmin(known)]}
            )
        )
        seconds = np.interp(np.arange(len(known)), np.flatnonzero(known), seconds)
    return replace(times, seconds=seconds)
