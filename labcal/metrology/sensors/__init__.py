"""Sensor functions: a signal against temperature, with its inverse and its slope."""

from labcal.metrology.sensors.base import ZERO_CELSIUS, OutsideRange, Sensor
from labcal.metrology.sensors.conversion import Conversion, convert
from labcal.metrology.sensors.its90 import FIXED_POINTS
from labcal.metrology.sensors.names import NAMES, UnknownSensor, canonical_name, sensor
from labcal.metrology.sensors.thermocouples import LETTERS

__all__ = [
    "FIXED_POINTS",
    "LETTERS",
    "NAMES",
    "ZERO_CELSIUS",
    "Conversion",
    "OutsideRange",
    "Sensor",
    "UnknownSensor",
    "canonical_name",
    "convert",
    "sensor",
]
