"""Where each of a log's rows stands in time."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs.log import Floats, Log
from labcal.lab import formats

Rows = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Timeline:
    """`rows` are the log's, oldest first; `at` is each one's minute from the start or, untimed, its line.

    `at` is rounded as it is shown, so the figure that a page gives for a row selects that row.
    """

    log: Log
    rows: Rows
    at: Floats
    timed: bool
    places: int

    @classmethod
    def of(cls, log: Log) -> "Timeline":
        rows = np.arange(len(log.lines))
        if log.seconds is not None and log.seconds[0] != log.seconds[-1]:
            ordered = rows if log.seconds[0] < log.seconds[-1] else rows[::-1]
            minutes = (log.seconds[ordered] - log.seconds[ordered[0]]) / 60
            steps = np.diff(minutes)
            if (steps >= 0).all():  # a clock that was set back orders nothing
                usual = float(np.median(steps[steps > 0]))
                places = int(np.clip(np.ceil(-np.log10(usual / 2)), 1, 6))
                return cls(log, ordered, minutes.round(places), True, places)
        return cls(log, rows, log.lines.astype(float), False, 0)

    def between(self, start: float, end: float) -> Rows:
        return self.rows[np.searchsorted(self.at, start) : np.searchsorted(self.at, end, side="right")]

    def text(self, at: float) -> str:
        return formats.number(float(at), self.places)

    def moment(self, row: int) -> datetime | None:
        """By the logger's clock, taken to be the laboratory's unless the file gives its zone."""
        if self.log.day is None or self.log.seconds is None or not np.isfinite(self.log.seconds[row]):
            return None
        zone = ZoneInfo(formats.current().time_zone)
        midnight = datetime.combine(self.log.day, time(), self.log.zone or zone)
        return (midnight + timedelta(seconds=float(self.log.seconds[row]))).astimezone(zone)

    def at_moment(self, moment: datetime) -> float | None:
        start = self.moment(self.rows[0])
        if not (start and self.timed):
            return None
        # By the logger's own clock, as the rows are, even across a change to summer time.
        zone = self.log.zone or start.tzinfo
        return round((moment.astimezone(zone) - start.astimezone(zone)).total_seconds() / 60, self.places)
