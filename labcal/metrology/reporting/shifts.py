"""How far a result lies from another of the same point."""

from collections.abc import Mapping
from typing import Any

from labcal.metrology.sensors.its90 import WR_WITH_MARGIN


def shift(before: Mapping[str, Any], after: Mapping[str, Any], change: float) -> float:
    """A `change` of value, in the unit of U. For a ratio W, that of the temperature it stands for."""
    if before["quantity"] != "ratio":
        return change
    t = before["temperature"]
    return after["temperature"] - t - change / WR_WITH_MARGIN.slope(t)
