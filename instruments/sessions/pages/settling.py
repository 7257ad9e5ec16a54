"""A small plot of a point's readings in their order, which shows whether the bath had settled."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import correlation, fmean

from django.utils.translation import gettext as _

WIDTH, HEIGHT, MARGIN = 120, 30, 4
# A trend is named from this many readings, this close to a line, over more than this many last digits.
LEAST, STRAIGHTNESS, STEPS = 4, 0.9, 3


@dataclass(frozen=True, slots=True)
class Settling:
    """`lines` are SVG point lists: each column about its own mean, all on one scale."""

    lines: list[str]
    words: str
    drifting: bool


def settling(columns: Sequence[Sequence[str]]) -> Settling | None:
    """The first column, normally the reference's, decides the words. All are in one unit."""
    series = [[float(text) for text in column] for column in columns if len(column) > 1]
    if not series or len(columns[0]) < 2:
        return None
    step = 10.0 ** -max(len(text.partition(".")[2]) for text in columns[0])
    means = map(fmean, series)
    centred = [[value - mean for value in values] for values, mean in zip(series, means, strict=True)]
    reach = max(2 * step, *(abs(value) for values in centred for value in values))
    lines = [
        " ".join(
            f"{MARGIN + index * (WIDTH - 2 * MARGIN) / (len(values) - 1):.1f},"
            f"{HEIGHT / 2 - value / reach * (HEIGHT / 2 - MARGIN):.1f}"
            for index, value in enumerate(values)
        )
        for values in centred
    ]
    first = centred[0]
    if len(first) < LEAST:
        return Settling(lines, "", False)
    moved = max(first) - min(first) > (STEPS + 0.5) * step
    trend = correlation(range(len(first)), first) if moved else 0
    if abs(trend) < STRAIGHTNESS:
        return Settling(lines, _("No trend"), False)
    return Settling(lines, _("Still rising") if trend > 0 else _("Still falling"), True)
