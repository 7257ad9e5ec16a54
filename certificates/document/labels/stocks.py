"""What labels are printed on. Lengths are in mm."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Stock:
    """A page of labels, centred on it, that touch vertically and are `gap` apart across."""

    name: StrOrPromise
    page: tuple[float, float]
    width: float
    height: float
    columns: int = 1
    rows: int = 1
    gap: float = 0

    @property
    def places(self) -> int:
        return self.columns * self.rows

    def corner(self, place: int) -> tuple[float, float]:
        """The left and top of a label; places run across, then down, from 0."""
        row, column = divmod(place, self.columns)
        left = (self.page[0] - self.columns * (self.width + self.gap) + self.gap) / 2
        top = (self.page[1] - self.rows * self.height) / 2
        return left + column * (self.width + self.gap), top + row * self.height


A4, LETTER = (210, 297), (215.9, 279.4)
SHEETS = {
    "a4-21": Stock(_("A4, 21 of 63.5 × 38.1 mm"), A4, 63.5, 38.1, 3, 7, 2.54),
    "a4-65": Stock(_("A4, 65 of 38.1 × 21.2 mm"), A4, 38.1, 21.2, 5, 13, 2.54),
    "letter-30": Stock(_("US Letter, 30 of 2⅝ × 1 in"), LETTER, 66.675, 25.4, 3, 10, 3.175),
}


def roll(width: float, height: float) -> Stock:
    return Stock("", (width, height), width, height)
