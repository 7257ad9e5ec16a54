"""The units in which an instrument may show temperature. A value in any other unit is left as it is."""

from typing import Annotated, Literal

from labcal.metrology.sensors import ZERO_CELSIUS
from labcal.metrology.worksheet.fields import SPELT_UNIT

TemperatureUnit = Annotated[Literal["°C", "°F", "K"], SPELT_UNIT]
# How many of the unit make 1 °C, and what it shows at 0 °C.
DEGREE = {"°C": 1.0, "°F": 1.8, "K": 1.0}
_ICE = {"°C": 0.0, "°F": 32.0, "K": ZERO_CELSIUS}


def from_celsius(t: float, unit: str) -> float:
    return t * DEGREE[unit] + _ICE[unit] if unit in DEGREE else t


def to_celsius(t: float, unit: str) -> float:
    """Freed of floating-point noise, so that 373.15 K is the 100 °C of a survey or a range's end."""
    return t if unit == "°C" or unit not in DEGREE else round((t - _ICE[unit]) / DEGREE[unit], 11)
