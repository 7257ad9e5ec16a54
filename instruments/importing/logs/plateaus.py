"""Finds where a channel has settled. The result is a proposal: the technician has the last word."""

from collections.abc import Iterator

import numpy as np

from instruments.importing.logs.log import Floats

SHORTEST = 3
MOST = 100
# Stays at nominals this far apart, in kelvins, are told apart. For a signal it is a share of its span.
_SEPARATION, _SEPARATION_SHARE = 0.3, 0.002


def find_plateaus(values: Floats, *, temperature: bool) -> list[range]:
    """The rows of each stretch that neither drifts nor leaves its own scatter, in order."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < SHORTEST:
        return []
    known = values[rows]
    steps = np.abs(np.diff(known))
    # A standard deviation from second differences, to which a ramp adds nothing.
    noise = float(np.quantile(np.abs(np.diff(known, 2)), 0.25)) * 1.3
    digit = _digit(steps)
    floor = _SEPARATION if temperature else _SEPARATION_SHARE * float(np.ptp(known))
    width = max(floor, 10 * noise, 2.5 * digit)
    found: list[range] = []
    for stay in _stays(known, width):
        done = found[-1].stop if found else 0
        if len(stay) < SHORTEST or stay.start + len(stay) // 2 < done:
            continue
        if settled := _settled(known, stay, done, width, noise, digit):
            if found and np.ptp(known[done - 1 : settled.start + 1]) <= width:  # the same stay, cut in two
                settled = range(found.pop().start, settled.stop)
            # Judged again, since the first cut may have caught more of the approach than of the stay.
            done = found[-1].stop if found else 0
            found.append(_settled(known, settled, done, width, noise, digit) or settled)
    longest = sorted(sorted(found, key=len)[-MOST:], key=lambda stretch: stretch.start)
    return [range(int(rows[each.start]), int(rows[each.stop - 1]) + 1) for each in longest]


def _is_ramp(values: Floats, width: float) -> bool:
    one_way = abs(np.sign(np.diff(values)).sum()) == len(values) - 1
    return bool(one_way and len(values) > 3 and np.ptp(values) > width / 10)


def _digit(steps: Floats) -> float:
    """The display's smallest step. Large ones are changes of point, not digits."""
    moves = steps[steps > 0]
    if not len(moves):
        return 0
    smallest = float(moves.min())
    return smallest if smallest <= 1 else 0


def _stays(known: Floats, width: float) -> Iterator[range]:
    """Cut the log into the longest pieces that each stay within `width`."""
    start, low, high = 0, known[0], known[0]
    for row, value in enumerate(known.tolist()):
        low, high = min(low, value), max(high, value)
        if high - low > width:
            yield range(start, row)
            start, low, high = row, value, value
    yield range(start, len(known))


def _settled(
    known: Floats, stay: range, earliest: int, width: float, noise: float, digit: float
) -> range | None:
    """A stay begins with the approach and ends with the departure, so its late middle is the judge."""
    start, stop = (stay.start + round(share * len(stay)) for share in (0.4, 0.9))
    start = max(start, earliest)
    core = known[start:stop]
    if len(core) < 2 or _is_ramp(core, width) or _is_ramp(known[stay.start : stay.stop], width):
        return None
    early, late = np.array_split(core, 2)
    if abs(early.mean() - late.mean()) > max(0.08 * width, min(4 * noise / np.sqrt(len(late)), 0.15 * width)):
        return None
    low, high = np.quantile(core, [0.1, 0.9], method="nearest")
    margin = max(0.4 * (high - low), 3 * noise, 1.01 * digit)
    low, high = low - margin, high + margin
    inside = np.flatnonzero((low <= core) & (core <= high))
    start, stop = start + int(inside[0]), start + int(inside[-1]) + 1
    while start > earliest and low <= known[start - 1] <= high:
        start -= 1
    while stop < len(known) and low <= known[stop] <= high:
        stop += 1
    return range(start, stop) if stop - start >= SHORTEST else None
