"""Functions published in pieces, and their inverses by Newton's method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labcal.metrology.sensors.base import Array, Sensor

Function = Callable[[Array], Array]

_SEEDS = 1025
_MOST_STEPS = 50
# Newton's error is about the square of its last step, so a step this small leaves only rounding.
_LAST_STEP = 1e-6


@dataclass(frozen=True)
class Piece:
    """One smooth, rising stretch of a function, from `low` to `high` °C."""

    low: float
    high: float
    value: Function
    slope: Function

    @cached_property
    def _seeds(self) -> tuple[Array, Array]:
        t = np.linspace(self.low, self.high, _SEEDS)
        return self.value(t), t

    @property
    def top(self) -> float:
        """The value at `high`."""
        return float(self._seeds[0][-1])

    def plus(self, other: "Polynomial") -> "Piece":
        return Piece(
            self.low,
            self.high,
            lambda t: self.value(t) + other.value(t),
            lambda t: self.slope(t) + other.slope(t),
        )

    def invert(self, values: Array) -> Array:
        """A value in the small gap between two published pieces gives the join."""
        t = np.interp(values, *self._seeds)
        for _ in range(_MOST_STEPS):
            before, t = t, (t - (self.value(t) - values) / self.slope(t)).clip(self.low, self.high)
            if np.abs(t - before).max() < _LAST_STEP:
                return t
        raise ArithmeticError("The inverse did not converge.")


class Polynomial:
    """Σ cᵢ·((t − centre)/scale)ⁱ."""

    def __init__(self, coefficients: Sequence[float], *, centre: float = 0, scale: float = 1) -> None:
        self._value = tuple(coefficients)
        self._slope = tuple(i * c / scale for i, c in enumerate(coefficients))[1:]
        self._centre, self._scale = centre, scale

    def value(self, t: Array) -> Array:
        return self._horner(self._value, t)

    def slope(self, t: Array) -> Array:
        return self._horner(self._slope, t)

    def piece(self, low: float, high: float) -> Piece:
        return Piece(low, high, self.value, self.slope)

    def _horner(self, coefficients: tuple[float, ...], t: Array) -> Array:
        # In place: numpy's polyval makes two new arrays for each coefficient.
        x = (t - self._centre) / self._scale
        total = np.zeros_like(x)
        for coefficient in reversed(coefficients):
            total *= x
            total += coefficient
        return total


def between(pieces: Sequence[Piece], low: float, high: float) -> tuple[Piece, ...]:
    """The parts of `pieces` that lie from `low` to `high` °C."""
    return tuple(
        Piece(max(piece.low, low), min(piece.high, high), piece.value, piece.slope)
        for piece in pieces
        if piece.high > low and piece.low < high
    )


class Piecewise(Sensor):
    """A function of adjoining pieces in rising order. A join belongs to the lower piece."""

    def __init__(self, name: str, unit: str, pieces: Sequence[Piece]) -> None:
        super().__init__(name, unit, pieces[0].low, pieces[-1].high)
        self.pieces = tuple(pieces)
        self._joins = [piece.high for piece in pieces[:-1]]

    @cached_property
    def _invertible(self) -> tuple[Piece, ...]:
        return between(self.pieces, self.inverse_min, self.t_max)

    def _signal(self, t: Array) -> Array:
        return _by_piece(t, self._joins, [piece.value for piece in self.pieces])

    def _slope(self, t: Array) -> Array:
        return _by_piece(t, self._joins, [piece.slope for piece in self.pieces])

    def _temperature(self, signal: Array) -> Array:
        joins = [piece.top for piece in self._invertible[:-1]]
        return _by_piece(signal, joins, [piece.invert for piece in self._invertible])


def _by_piece(values: Array, joins: Sequence[float], functions: Sequence[Function]) -> Array:
    answer = np.empty_like(values)
    for low, high, function in zip([-np.inf, *joins], [*joins, np.inf], functions, strict=True):
        chosen = np.flatnonzero((values > low) & (values <= high))
        if chosen.size:
            answer[chosen] = function(values[chosen])
    return answer
