"""What every kind of curve needs: a least-squares solution, and a test that it can be inverted."""

import numpy as np

from labcal.metrology.sensors.base import Array, Sensor
from labcal.metrology.translation import gettext as _

# A bath never sits exactly on its nominal, so a curve serves this far (°C) beyond its ends.
MARGIN = 2.0


class NotACurve(ValueError):
    """Coefficients or readings that give no steadily rising signal."""


def least_squares(matrix: Array, values: Array) -> Array:
    """The unweighted solution. Columns are scaled first, since t⁴ dwarfs 1."""
    scales = np.linalg.norm(matrix, axis=0)
    if np.isfinite(scales).all() and scales.all():
        solution, _residuals, rank, _singular = np.linalg.lstsq(matrix / scales, values, rcond=1e-12)
        if rank == matrix.shape[1]:
            return np.asarray(solution / scales, dtype=np.float64)
    raise NotACurve(_("the points are too few or too alike to decide the coefficients"))


def require_rising(function: Sensor) -> None:
    t = np.linspace(function.t_min, function.t_max, 257)
    if not ((function.slope(t) > 0).all() and (np.diff(function.signal(t)) > 0).all()):
        raise NotACurve(_("the signal does not rise steadily with the temperature"))
