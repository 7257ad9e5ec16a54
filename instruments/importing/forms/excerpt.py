"""A file's first and last lines, each beside what was read from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from instruments.importing.logs.log import ExcerptLine
from instruments.importing.readings.timeline import Timeline
from labcal.lab import formats

MOST_COLUMNS = 100


@dataclass(frozen=True, slots=True)
class ShownLine:
    """`cells` are the time and the values, if a row begins here. `skipped` lines come before it."""

    line: ExcerptLine
    skipped: int
    label: str
    cells: Sequence[str]

    @property
    def text(self) -> str:
        return self.line.text.replace("\t", " ⇥ ")


class Excerpt:
    """With no `timeline`, the file was refused, and there are only its lines."""

    def __init__(self, lines: Sequence[ExcerptLine], timeline: Timeline | None = None) -> None:
        self.timeline = timeline
        channels = timeline.log.columns if timeline else ()
        self.columns, self.more = channels[:MOST_COLUMNS], len(channels[MOST_COLUMNS:])
        labels = {
            "preamble": _("Preamble"),
            "heading": _("Heading"),
            "data": _("Part of another line's row"),
            "left out": _("Left out"),
        }
        before = [0, *(line.number for line in lines)]
        self.lines = [
            ShownLine(line, line.number - last - 1, labels[line.role], self._cells(line))
            for line, last in zip(lines, before, strict=False)
        ]

    def _cells(self, line: ExcerptLine) -> list[str]:
        if self.timeline is None:
            return []
        for row in np.flatnonzero(self.timeline.log.lines == line.number)[:1]:
            values = (column.reading(int(row)) for column in self.columns)
            shown = (_("gap") if value is None else formats.number(f"{value:f}") for value in values)
            return [_time(self.timeline, int(row)), *shown]
        return []


def _time(timeline: Timeline, row: int) -> str:
    log = timeline.log
    if moment := timeline.moment(row):
        return f"{formats.day(moment.date())} {moment:%H:%M:%S}"
    if log.seconds is None or not np.isfinite(log.seconds[row]):
        return "–"
    minutes, seconds = divmod(round(abs(float(log.seconds[row])), 3), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".rstrip("0").rstrip(".")
    return ("−" if log.seconds[row] < 0 else "") + clock.replace(".", formats.current().decimal_mark)
