"""How the uncertainties of a comparison's points spread along the curve that is fitted to them."""

from collections.abc import Callable

import numpy as np

from labcal.metrology.sensors.base import Array, Sensor

# The error in °C that is tried at each point.
_STEP = 1e-3


class FitUncertainty:
    """`fitted(t)` is the sensor's curve as it comes out if the reference temperatures are `t`.

    `nominals` rise, and `u` are their points' standard uncertainties. All are in °C.
    """

    def __init__(self, fitted: Callable[[Array], Sensor], t: Array, nominals: Array, u: Array) -> None:
        self._nominals, self._u = nominals, u
        # Towards the ice point, so that no temperature leaves the range of the sensor's function.
        self._steps = np.where(t < -0.5, _STEP, -_STEP)
        self._curve = fitted(t)
        self._moved = [fitted(t + self._steps * (np.arange(len(t)) == i)) for i in range(len(t))]

    def sensitivities(self, t: Array) -> Array:
        """hᵢ(t), a row for each point: how far the curve's temperature moves for a unit error there."""
        t = t.clip(self._curve.inverse_min, self._curve.t_max)
        change = self._curve.signal(t) - np.array([moved.signal(t) for moved in self._moved])
        return np.asarray(change / self._curve.slope(t) / self._steps[:, None])

    def u(self, t: Array) -> Array:
        """The largest of: the points' u in straight lines; their errors independent; their errors common."""
        parts = self.sensitivities(t) * self._u[:, None]
        lines = np.interp(t, self._nominals, self._u)
        return np.asarray(np.max([lines, np.linalg.norm(parts, axis=0), np.abs(parts.sum(axis=0))], axis=0))
