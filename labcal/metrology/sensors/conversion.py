"""The converter behind `labcal convert` and the bench's converter page."""

from dataclasses import dataclass

import numpy as np

from labcal.metrology.sensors.base import Array, Many
from labcal.metrology.sensors.names import sensor


@dataclass(frozen=True, slots=True)
class Conversion:
    """Temperatures in °C, their signals in `unit` (empty for a ratio), and the slopes in `unit` per °C."""

    name: str
    unit: str
    t: Array
    signal: Array
    slope: Array


def convert(
    name: str,
    values: Many,
    *,
    given: str = "t",
    junction: float | None = None,
    fixed_point: str | None = None,
    wavelength: float | None = None,
) -> Conversion:
    """Convert temperatures (`given="t"`) or signals (`given="signal"`).

    Raises ValueError with a sentence for the user; its subclass OutsideRange says which value it was.
    """
    if given not in ("t", "signal"):
        raise ValueError(f"Convert from t or from signal, not from {given!r}.")
    function = sensor(name, junction=junction, fixed_point=fixed_point, wavelength=wavelength)
    numbers = np.asarray(values, dtype=np.float64)
    t = numbers if given == "t" else function.temperature(numbers)
    signal = function.signal(numbers) if given == "t" else numbers
    return Conversion(function.name, function.unit, t, signal, function.slope(t))
