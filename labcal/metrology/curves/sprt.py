"""A platinum thermometer's own curve on ITS-90: R(TPW) and the coefficients of its sub-ranges."""

from collections.abc import Mapping, Sequence

import numpy as np

from labcal.metrology.curves.solving import MARGIN, NotACurve, least_squares
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, SUBRANGES, Subrange
from labcal.metrology.sensors.base import Array, Sensor
from labcal.metrology.sensors.its90 import WR_WITH_MARGIN
from labcal.metrology.translation import gettext as _

_MOST_STEPS = 60


class Deviation:
    """One sub-range's deviation function, with `coefficients` in the order of its letters."""

    def __init__(self, subrange: Subrange, coefficients: Sequence[float] | Array) -> None:
        self.subrange, self.coefficients = subrange, np.asarray(coefficients, dtype=np.float64)
        self.w_aluminium = np.inf
        if subrange.number == 6:
            # The thermometer's own ratio at the aluminium point, which a, b and c alone decide.
            wr = WR_WITH_MARGIN.signal([CELL_TEMPERATURES["Al"]])
            self.w_aluminium = float(Deviation(SUBRANGES[7], self.coefficients[:3]).w(wr)[0])

    @classmethod
    def through(cls, subrange: Subrange, w: Array, wr: Array) -> "Deviation":
        """The function through the points (W, Wr); by least squares where there are spare ones."""
        if subrange.number != 6:
            return cls(subrange, least_squares(subrange.basis(w, np.inf), w - wr))
        # a, b and c come from the points up to aluminium and are kept; those above then give d.
        hot = wr > WR_WITH_MARGIN.signal(CELL_TEMPERATURES["Al"] + MARGIN)
        below = cls(subrange, [*cls.through(SUBRANGES[7], w[~hot], wr[~hot]).coefficients, 0.0])
        d = least_squares(subrange.basis(w[hot], below.w_aluminium)[:, 3:], below.wr(w[hot]) - wr[hot])
        return cls(subrange, [*below.coefficients[:3], *d])

    def wr(self, w: Array) -> Array:
        return w - self.subrange.basis(w, self.w_aluminium) @ self.coefficients

    def wr_slope(self, w: Array) -> Array:
        """dWr/dW."""
        return 1 - self.subrange.basis_slope(w, self.w_aluminium) @ self.coefficients

    def w(self, wr: Array) -> Array:
        """The ratio whose deviation from `wr` is the function's, by Newton's method."""
        w = wr
        with np.errstate(all="ignore"):
            for _step in range(_MOST_STEPS):
                step = (self.wr(w) - wr) / self.wr_slope(w)
                w = np.maximum(w - step, w / 2)  # ln W needs W above 0
                if (np.abs(step) < 1e-10 * w).all():
                    return w
        raise NotACurve(
            _("the coefficients of sub-range %(number)s give no resistance ratio")
            % {"number": self.subrange.number}
        )


class Sprt(Sensor):
    """R in Ω. Of two deviation functions, the first serves up to the water point and the second above."""

    def __init__(
        self, r_tpw: float, deviations: Sequence[Deviation], span: tuple[float, float] | None = None
    ) -> None:
        self.r_tpw, self.deviations = r_tpw, tuple(deviations)
        whole = deviations[0].subrange.t_min, deviations[-1].subrange.t_max
        super().__init__("the ITS-90 curve", "Ω", *(span or whole))

    @classmethod
    def named(
        cls,
        r_tpw: float,
        subranges: Sequence[Subrange],
        coefficients: Mapping[str, float],
        span: tuple[float, float] | None = None,
    ) -> "Sprt":
        """From coefficients by their names on a certificate (a8, b8)."""
        return cls(r_tpw, [Deviation(s, [coefficients[name] for name in s.names]) for s in subranges], span)

    @property
    def coefficients(self) -> dict[str, float]:
        return {
            name: float(value)
            for deviation in self.deviations
            for name, value in zip(deviation.subrange.names, deviation.coefficients, strict=True)
        }

    def _each_side(self, method: str, ratios: Array) -> Array:
        # Every deviation function is 0 at W = 1, so W and Wr are always on the same side of it.
        answer = np.empty_like(ratios)
        for deviation, side in ((self.deviations[0], ratios <= 1), (self.deviations[-1], ratios > 1)):
            answer[side] = getattr(deviation, method)(ratios[side])
        return answer

    def _signal(self, t: Array) -> Array:
        return self.r_tpw * self._each_side("w", WR_WITH_MARGIN.signal(t))

    def _slope(self, t: Array) -> Array:
        w = self._signal(t) / self.r_tpw
        return self.r_tpw * WR_WITH_MARGIN.slope(t) / self._each_side("wr_slope", w)

    def _temperature(self, signal: Array) -> Array:
        return WR_WITH_MARGIN.temperature(self._each_side("wr", signal / self.r_tpw))
