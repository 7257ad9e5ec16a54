"""The CMC: the smallest U that the laboratory is accredited to claim."""

from collections.abc import Iterable, Sequence

import numpy as np

from labcal.metrology.sensors.base import Array
from labcal.metrology.units import DEGREE, from_celsius, to_celsius
from labcal.metrology.worksheet.blocks import CmcRange
from labcal.metrology.worksheet.data import JsonObject

_NOISE = 1e-9


def ranges_for_curve(
    scopes: Iterable[Sequence[CmcRange] | None], sensor: str | None, unit: str, span: tuple[float, float]
) -> list[JsonObject] | None:
    """The ranges, of any of its points' scopes, that bear on a curve over `span` °C. None without a scope.

    They match as they do for a point whose result is in `unit`.
    """
    claimed = [scope for scope in scopes if scope is not None]
    if not claimed:
        return None
    rows = {
        (row.low, row.high, row.expanded, row.per_degree, row.unit): None
        for scope in claimed
        for row in scope
        if row.unit in ("°C", unit)
        and row.sensor in (None, sensor)
        and row.function is None
        and to_celsius(row.low, row.unit) <= span[1]
        and to_celsius(row.high, row.unit) >= span[0]
    }
    return [dict(zip(("from", "to", "expanded", "per_degree", "unit"), row, strict=True)) for row in rows]


def cmc_along(ranges: Iterable[CmcRange], t: Array) -> Array:
    """The largest CMC in °C at each of `t` °C, and NaN outside the scope."""
    floor = np.full(np.shape(t), np.nan)
    for row in ranges:
        nominal = t * DEGREE[row.unit] + from_celsius(0.0, row.unit)
        inside = (row.low - _NOISE <= nominal) & (nominal <= row.high + _NOISE)
        cmc = (row.expanded + row.per_degree * np.abs(nominal)) / DEGREE[row.unit]
        floor = np.fmax(floor, np.where(inside, cmc, np.nan))
    return floor


def ends_of(ranges: Iterable[CmcRange]) -> list[float]:
    """Where, in °C, the CMC may jump."""
    return [to_celsius(end, row.unit) for row in ranges for end in (row.low, row.high)]
