"""Looks over what was read for numbers that are probably no readings, or not this channel's."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import Ints
from instruments.importing.logs.log import Floats, LogColumn
from labcal.metrology.translation import gettext as _

_SAMPLE = 20_000
# All nines, and the ends of an integer's range.
_CODES = (
    *(float("9" * whole + "." + "9" * places) for whole in range(4, 10) for places in range(5)),
    *(limit / scale for limit in (32767, 32768, 65535, 2**23 - 1, 2**23) for scale in (1, 10)),
    8888,
    88888,
    8888.8,
)


def without_codes(numbers: Floats, stated: Sequence[float]) -> Floats:
    """Gaps in place of a logger's codes for “no value”, where they lie far beyond all the readings."""
    sizes = np.abs(numbers)
    if np.fmax.reduce(sizes, initial=0) < min(_CODES) and not stated:
        return numbers
    declared = np.isin(numbers, stated)
    coded = declared | np.isin(sizes, _CODES)
    largest = np.fmax.reduce(sizes[~coded], initial=0)
    far = sizes > (2 * largest or 99_000)
    return np.where(coded & (far | (declared & (sizes > largest))), np.nan, numbers)


def tell_of_doubts(columns: list[LogColumn], lines: Ints, seconds: Floats | None, account: Account) -> None:
    for column in columns:
        if len(far := _far_rows(column)) or len(far := _recurring_code(column)):
            account.note(
                _(
                    "“%(name)s” has values far from the rest (%(count)d). "
                    "The first is %(value)s, in line %(line)d."
                )
                % {
                    "name": column.name,
                    "count": len(far),
                    "value": column.reading(far[0]),
                    "line": lines[far[0]],
                }
            )
    for column, following in pairwise(columns):
        if column.number != following.number and (row := _takes_over(column, following)):
            account.note(
                _(
                    "From line %(line)d “%(name)s” goes on where “%(other)s” stops. "
                    "Check that they did not shift."
                )
                % {"line": lines[row], "name": column.name, "other": following.name}
            )
    if seconds is None or len(seconds) < 3:
        return
    steps = np.diff(seconds)
    backward = steps < 0 if np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) else steps > 0
    if backward.any():
        account.note(_("The time turns back at line %(line)d.") % {"line": lines[np.argmax(backward) + 1]})
    if np.count_nonzero(steps == 0) > 0.4 * len(steps) and (
        mixed := next(filter(_alternates, columns), None)
    ):
        account.note(
            _(
                "“%(name)s” has several values for each time, at different levels. "
                "It may hold several channels."
            )
            % {"name": mixed.name}
        )


def _last_digit(column: LogColumn) -> float:
    return float(10.0 ** -int(column.places[:_SAMPLE].max()))


def _far_rows(column: LogColumn) -> Ints:
    """Short stretches that the values jump to and back from. A step to the next point is none."""
    known = ~np.isnan(column.values)
    numbers = column.values if known.all() else column.values[known]
    if len(numbers) < 5:
        return np.empty(0, np.int64)
    steps, spaced = np.diff(numbers), slice(None, None, len(numbers) // _SAMPLE + 1)
    usual = max(30 * np.median(np.abs(steps[spaced])), 50 * _last_digit(column))
    jumps = np.flatnonzero(np.abs(steps) > max(usual, 0.01 * np.median(np.abs(numbers[spaced]))))
    if not len(jumps):
        return jumps
    starts = np.concatenate(([0], jumps + 1))
    lengths = np.diff(starts, append=len(numbers))
    around = np.concatenate(([0], lengths[:-1])) + np.concatenate((lengths[1:], [0]))
    returns = np.concatenate(([True], np.sign(steps[jumps[:-1]]) != np.sign(steps[jumps[1:]]), [True]))
    stuck = np.maximum.reduceat(numbers, starts) == np.minimum.reduceat(numbers, starts)
    # However long: one value that never stirs, in a channel that otherwise does, and beyond all the others.
    beyond = np.abs(numbers[starts]) > 10 * np.abs(numbers[np.repeat(~stuck, lengths)]).max(initial=0) + 100
    far = (returns & (lengths <= 3) & (around >= 3 * lengths + 1)) | (stuck & beyond & (~stuck).any())
    return np.flatnonzero(known)[np.repeat(far, lengths)]


def _recurring_code(column: LogColumn) -> Ints:
    """One far value that comes and goes too often to be a spike, as a loose sensor's −127 does."""
    sample = column.values[:_SAMPLE][~np.isnan(column.values[:_SAMPLE])]
    for code in (sample.min(), sample.max()) if len(sample) else ():
        coded = sample == code
        rest = sample[~coded]
        spread = np.ptp(rest) if np.count_nonzero(np.diff(coded)) > 4 else 0
        if spread and np.abs(rest - code).min() > 10 * spread + 50 * _last_digit(column):
            return np.flatnonzero(column.values == code)
    return np.empty(0, np.int64)


def tell_of_split_numbers(columns: list[LogColumn], account: Account) -> None:
    """For a file with commas between its cells, where `20,15` may be one number if no heading says."""
    if len(columns) % 2 or any(column.unit or column.places[:_SAMPLE].any() for column in columns):
        return
    pairs = zip(columns[::2], columns[1::2], strict=True)
    if all(part.number == whole.number + 1 and not (part.values < 0).any() for whole, part in pairs):
        account.note(
            _("The commas were taken to separate whole numbers. Check that they are not decimal marks.")
        )


def _takes_over(column: LogColumn, following: LogColumn) -> int:
    """The row at which the next column's values seem to have moved into this one, or 0."""
    gaps = np.isnan(following.values)
    rows = np.flatnonzero(gaps[1:] & ~gaps[:-1]) + 1
    steps = np.abs(np.diff(column.values[:_SAMPLE])) if len(rows) else np.empty(0)
    if np.isnan(steps).all():
        return 0
    jump = np.abs(column.values[rows] - column.values[rows - 1])
    near = np.abs(column.values[rows] - following.values[rows - 1])
    moved = (jump > 4 * near) & (jump > 5 * max(np.nanmedian(steps), _last_digit(column)))
    return int(rows[np.argmax(moved)]) if moved.any() else 0


def _alternates(column: LogColumn) -> bool:
    numbers = column.values[:1000][~np.isnan(column.values[:1000])]
    apart = [np.median(np.abs(numbers[lag:] - numbers[:-lag])) for lag in range(1, min(9, len(numbers) // 2))]
    return len(apart) > 1 and bool(apart[0] > max(4 * min(apart[1:]), 9 * _last_digit(column)))
