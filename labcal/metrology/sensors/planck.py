"""ITS-90 above the silver point: the ratio of two spectral radiances, by Planck's law."""

import numpy as np

from labcal.metrology.sensors.base import ZERO_CELSIUS, Array, Sensor
from labcal.metrology.sensors.its90 import FIXED_POINTS

C2 = 14388.0  # µm·K, the value that ITS-90 fixes
PLANCK_POINTS = ("Ag", "Au", "Cu")
SHORTEST_WAVELENGTH, LONGEST_WAVELENGTH = 0.1, 100.0  # µm


class Radiance(Sensor):
    """`scale`·S(T), with S = 1/(exp(c₂/λT) − 1) at `wavelength` µm."""

    def __init__(self, name: str, wavelength: float, t_min: float, t_max: float, scale: float = 1.0) -> None:
        if not SHORTEST_WAVELENGTH <= wavelength <= LONGEST_WAVELENGTH:
            raise ValueError(
                f"The wavelength is in µm, from {SHORTEST_WAVELENGTH:g} to {LONGEST_WAVELENGTH:g}; "
                f"{wavelength:g} is outside that."
            )
        super().__init__(name, "", t_min, t_max)
        self._theta, self._scale = C2 / wavelength, scale

    def _signal(self, t: Array) -> Array:
        x = self._theta / (t + ZERO_CELSIUS)
        return self._scale * np.exp(-x) / -np.expm1(-x)  # in this form it can't overflow

    def _slope(self, t: Array) -> Array:
        kelvin = t + ZERO_CELSIUS
        return self._signal(t) * self._theta / kelvin**2 / -np.expm1(-self._theta / kelvin)

    def _temperature(self, signal: Array) -> Array:
        return self._theta / np.log1p(self._scale / signal) - ZERO_CELSIUS


def radiance_ratio(fixed_point: str, wavelength: float) -> Radiance:
    """L(T)/L(T of the fixed point), from the silver point to 4000 °C."""
    point = fixed_point.strip().capitalize()
    if point not in PLANCK_POINTS:
        raise ValueError(f"The fixed point is Ag, Au or Cu, not {fixed_point!r}.")
    span = FIXED_POINTS["Ag"].t, 4000.0
    at_point = Radiance("planck", wavelength, *span).signal(FIXED_POINTS[point].t)
    return Radiance("planck", wavelength, *span, scale=1 / at_point)
