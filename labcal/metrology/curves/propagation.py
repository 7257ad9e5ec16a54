"""How the uncertainties at the fixed points spread over an SPRT's range."""

from collections.abc import Mapping

import numpy as np

from labcal.metrology.curves.sprt import Sprt
from labcal.metrology.curves.subranges import serving
from labcal.metrology.sensors.base import Array
from labcal.metrology.sensors.its90 import TPW, WR_WITH_MARGIN


def sensitivities(sprt: Sprt, cells: Mapping[str, float], t: Array) -> dict[str, Array]:
    """How far the indicated temperature at each `t` moves per degree of error at each fixed point.

    `cells` gives the temperature of each cell but water; the answer has `TPW` too. ITS-90's
    equations are interpolations, so each sensitivity is 1 at its own point and 0 at all the others.
    """
    w, slope = sprt.signal(t) / sprt.r_tpw, WR_WITH_MARGIN.slope(t)
    side = serving([deviation.subrange for deviation in sprt.deviations], t)
    weights = {name: np.zeros_like(t) for name in cells}
    for index, deviation in enumerate(sprt.deviations):
        subrange, here = deviation.subrange, side == index
        w_cells = deviation.w(WR_WITH_MARGIN.signal([cells[name] for name in subrange.cells]))
        at_cells = subrange.basis(w_cells, deviation.w_aluminium)
        rows = np.linalg.solve(at_cells.T, subrange.basis(w[here], deviation.w_aluminium).T)
        for name, row in zip(subrange.cells, rows, strict=True):
            weights[name][here] = row
    weights["TPW"] = 1 - np.sum(list(weights.values()), axis=0)
    temperatures = {**cells, "TPW": TPW}
    return {name: row * WR_WITH_MARGIN.slope(temperatures[name]) / slope for name, row in weights.items()}


def propagated(sensitivity: Mapping[str, Array], uncertainties: Mapping[str, float]) -> Array:
    """The root sum of squares, with the points taken as independent."""
    return np.sqrt(np.sum([(row * uncertainties[name]) ** 2 for name, row in sensitivity.items()], axis=0))
