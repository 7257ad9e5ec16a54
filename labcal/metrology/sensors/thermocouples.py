"""The eight letter-designated thermocouples of IEC 60584-1."""

import numpy as np

from labcal.metrology.sensors.base import OutsideRange
from labcal.metrology.sensors.piecewise import Piece, Piecewise, Polynomial
from labcal.metrology.sensors.thermocouple_coefficients import K_EXPONENTIAL, PIECES

LETTERS = tuple(PIECES)
# Type B's emf has a minimum near 21 °C, so each low emf belongs to two temperatures.
_B_INVERSE_MIN = 50.0


class Thermocouple(Piecewise):
    """E(t) − E(junction) in mV: the emfs are added, never the temperatures."""

    def __init__(self, letter: str, junction: float = 0.0) -> None:
        self.letter, self.junction = letter, junction
        pieces = [Polynomial(coefficients).piece(low, high) for low, high, coefficients in PIECES[letter]]
        if letter == "K":
            pieces[1] = _with_exponential(pieces[1])
        name = f"type {letter}"
        if junction != 0:
            try:
                offset = Piecewise(name, "mV", pieces).signal(junction)
            except OutsideRange as error:
                error.args = (f"The reference junction at {error}",)
                raise
            pieces = [piece.plus(Polynomial((-offset,))) for piece in pieces]
            name += f" with its junction at {junction:g} °C"
        super().__init__(name, "mV", pieces)

    @property
    def inverse_min(self) -> float:
        return _B_INVERSE_MIN if self.letter == "B" else self.t_min


def _with_exponential(piece: Piece) -> Piece:
    a0, a1, a2 = K_EXPONENTIAL
    return Piece(
        piece.low,
        piece.high,
        lambda t: piece.value(t) + a0 * np.exp(a1 * (t - a2) ** 2),
        lambda t: piece.slope(t) + 2 * a0 * a1 * (t - a2) * np.exp(a1 * (t - a2) ** 2),
    )
