"""A standard's trend and when it would leave a limit (ILAC G24). Advice only: no budget reads it."""

import datetime
import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

FEWEST_CALIBRATIONS = 3
SHORTEST_HISTORY_DAYS = 180
HORIZON_DAYS = 20 * 365
LONGEST_INTERVAL_MONTHS = 60
DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True, slots=True)
class FittedLine:
    """A least-squares straight line, with `s` the standard deviation of its residuals (GUM H.3)."""

    n: int
    mean_x: float
    mean_y: float
    slope: float
    s: float
    sum_of_squares: float

    @classmethod
    def through(cls, xs: Sequence[float], ys: Sequence[float]) -> "FittedLine":
        """Needs three points or more, at two x or more."""
        x, y = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
        dx, dy = x - x.mean(), y - y.mean()
        slope = float(dx @ dy / (dx @ dx))
        s = math.hypot(*(dy - slope * dx)) / math.sqrt(len(x) - 2)
        return cls(len(x), float(x.mean()), float(y.mean()), slope, s, float(dx @ dx))

    def value(self, x: float) -> float:
        return self.mean_y + self.slope * (x - self.mean_x)

    def u(self, x: float) -> float:
        """The standard uncertainty of the line itself at x."""
        return self.s * math.sqrt(1 / self.n + (x - self.mean_x) ** 2 / self.sum_of_squares)

    def prediction(self, x: float) -> float:
        """The half-width that holds one new observation at x, with 95 % probability."""
        return float(stdtrit(self.n - 2, 0.975)) * math.hypot(self.s, self.u(x))


class Band(NamedTuple):
    low: float
    value: float
    high: float


@dataclass(frozen=True, slots=True)
class Forecast:
    """The dates are those on which the trend, and first its band, leave the limit.

    They are None without a limit or beyond twenty years, and the last calibration's if it is outside
    already. `interval_months` runs from that calibration until the band leaves, five years at most;
    0 means that the history supports no interval.
    """

    line: FittedLine
    leaves_on: datetime.date | None
    band_leaves_on: datetime.date | None
    interval_months: int | None

    @property
    def per_year(self) -> float:
        return self.line.slope * DAYS_IN_A_YEAR

    def band(self, day: datetime.date) -> Band:
        value, half_width = self.line.value(day.toordinal()), self.line.prediction(day.toordinal())
        return Band(value - half_width, value, value + half_width)


def forecast(history: Sequence[tuple[datetime.date, float]], limit: float | None = None) -> Forecast | None:
    """From (date, correction) since the last adjustment, against ±`limit`. None with too little history."""
    days = [day.toordinal() for day, _correction in history]
    if len(set(days)) < FEWEST_CALIBRATIONS or max(days) - min(days) < SHORTEST_HISTORY_DAYS:
        return None
    line, last = FittedLine.through(days, [correction for _day, correction in history]), max(days)
    if limit is None:
        return Forecast(line, None, None, None)
    leaves = _first_day(last, lambda day: abs(line.value(day)) > limit)
    band_leaves = _first_day(last, lambda day: abs(line.value(day)) + line.prediction(day) > limit)
    safe_days = band_leaves.toordinal() - last if band_leaves else HORIZON_DAYS
    months = min(int(safe_days / DAYS_IN_A_YEAR * 12), LONGEST_INTERVAL_MONTHS)
    return Forecast(line, leaves, band_leaves, months)


def _first_day(start: int, outside: Callable[[int], bool]) -> datetime.date | None:
    # Both tests are convex in time: what starts inside and has left does not come back.
    days = range(start, min(start + HORIZON_DAYS, datetime.date.max.toordinal()) + 1)
    index = 0 if outside(start) else bisect_left(days, True, key=outside)
    return datetime.date.fromordinal(days[index]) if index < len(days) else None
