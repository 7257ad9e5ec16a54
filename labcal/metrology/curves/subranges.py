"""ITS-90's eleven sub-ranges, by NIST's numbers, and their deviation functions.

W − Wr(t) = deviation(W). The function is evaluated at the thermometer's own ratio W, never at Wr.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labcal.metrology.sensors.base import Array
from labcal.metrology.sensors.its90 import FIXED_POINTS, TPW, WR

# Sub-range 1's two extra points, near 17.0 K and 20.3 K. The scale gives each a window, not a value.
HYDROGEN_POINTS = {"~17.0K": -256.115, "~20.3K": -252.88}
CELL_TEMPERATURES = {
    name: t
    for name, t in sorted(
        ({name: point.t for name, point in FIXED_POINTS.items()} | HYDROGEN_POINTS).items(),
        key=lambda pair: pair[1],
    )
    if WR.covers(t)
}


@dataclass(frozen=True, slots=True)
class Subrange:
    """`powers` gives each coefficient its (m, n) in (W − 1)ᵐ·(ln W)ⁿ. `cells` leaves out water."""

    number: int
    t_min: float
    t_max: float
    cells: tuple[str, ...]
    powers: Mapping[str, tuple[int, int]]

    @property
    def letters(self) -> tuple[str, ...]:
        """The coefficients without the sub-range's number. Sub-range 6 adds d(W − W(Al))² above Al."""
        return (*self.powers, "d") if self.number == 6 else tuple(self.powers)

    @property
    def is_low(self) -> bool:
        return self.t_min < 0

    def name_of(self, letter: str) -> str:
        """The name on a certificate: a8 and b8, but c1 to c5 as they are."""
        return letter if letter[-1].isdigit() else f"{letter}{self.number}"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.name_of(letter) for letter in self.letters)

    def basis(self, w: Array, w_aluminium: float) -> Array:
        """One column for each coefficient, one row for each W."""
        columns = [(w - 1) ** m * np.log(w) ** n for m, n in self.powers.values()]
        if self.number == 6:
            columns.append(np.maximum(w - w_aluminium, 0) ** 2)
        return np.stack(columns, axis=-1)

    def basis_slope(self, w: Array, w_aluminium: float) -> Array:
        """The derivative of `basis` with respect to W."""
        x, log = w - 1, np.log(w)
        columns = [
            m * x ** max(m - 1, 0) * log**n + n * x**m * log ** max(n - 1, 0) / w
            for m, n in self.powers.values()
        ]
        if self.number == 6:
            columns.append(2 * np.maximum(w - w_aluminium, 0))
        return np.stack(columns, axis=-1)


def _subrange(number: int, low: str | None, high: str, cells: str, **powers: tuple[int, int]) -> Subrange:
    t_min = CELL_TEMPERATURES[low] if low else 0.0
    return Subrange(number, t_min, CELL_TEMPERATURES[high], tuple(cells.split()), powers)


_A, _B, _C = (1, 0), (2, 0), (3, 0)
SUBRANGES = {
    subrange.number: subrange
    for subrange in (
        _subrange(
            1, "e-H2", "TPW", "e-H2 ~17.0K ~20.3K Ne O2 Ar Hg",
            a=_A, b=_B, c1=(0, 3), c2=(0, 4), c3=(0, 5), c4=(0, 6), c5=(0, 7),
        ),
        _subrange(2, "Ne", "TPW", "e-H2 Ne O2 Ar Hg", a=_A, b=_B, c1=(0, 1), c2=(0, 2), c3=(0, 3)),
        _subrange(3, "O2", "TPW", "O2 Ar Hg", a=_A, b=_B, c1=(0, 2)),
        _subrange(4, "Ar", "TPW", "Ar Hg", a=_A, b=(1, 1)),
        _subrange(5, "Hg", "Ga", "Hg Ga", a=_A, b=_B),
        _subrange(6, None, "Ag", "Sn Zn Al Ag", a=_A, b=_B, c=_C),
        _subrange(7, None, "Al", "Sn Zn Al", a=_A, b=_B, c=_C),
        _subrange(8, None, "Zn", "Sn Zn", a=_A, b=_B),
        _subrange(9, None, "Sn", "In Sn", a=_A, b=_B),
        _subrange(10, None, "In", "In", a=_A),
        _subrange(11, None, "Ga", "Ga", a=_A),
    )
}  # fmt: skip


def subranges_of(numbers: int | Sequence[int]) -> tuple[Subrange, ...]:
    """One sub-range, or a low one and a high one, which meet at the water point."""
    listed = [numbers] if isinstance(numbers, int) else sorted(numbers)
    if any(number not in SUBRANGES for number in listed):
        raise ValueError("a sub-range is a number from 1 to 11")
    chosen = tuple(SUBRANGES[number] for number in listed)
    if len(chosen) != 1 and [subrange.is_low for subrange in chosen] != [True, False]:
        raise ValueError("give one sub-range, or a low one (1 to 5) with a high one (6 to 11)")
    return chosen


def serving(subranges: Sequence[Subrange], t: Array) -> Array:
    """For each temperature, the index of the sub-range that serves it."""
    return np.where(t > TPW, len(subranges) - 1, 0)


def coefficient_names(subranges: Sequence[Subrange]) -> tuple[str, ...]:
    return tuple(name for subrange in subranges for name in subrange.names)


def cells_of(subranges: Sequence[Subrange]) -> tuple[str, ...]:
    """The cells that the sub-ranges need besides water, coldest first."""
    return tuple(name for name in CELL_TEMPERATURES if any(name in subrange.cells for subrange in subranges))
