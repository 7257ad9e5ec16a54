"""A bar chart whose bars are links. In a template, include ui/bars.html with `chart`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Bar:
    """With no `value` there is nothing to show, and nowhere to go. `tone` is bad, warn or nothing."""

    label: StrOrPromise
    value: float | None
    url: str
    tone: str = ""


@dataclass(frozen=True, slots=True)
class BarChart:
    title: StrOrPromise
    bars: Sequence[Bar]
    # What the numbers are, or what an empty chart means.
    caption: StrOrPromise
    upright: bool = False

    def scaled(self) -> Iterator[tuple[Bar, int, int]]:
        """Each bar with its length, and what is left of the longest, in percent."""
        longest = max((bar.value or 0 for bar in self.bars), default=0)
        for bar in self.bars:
            length = max(2, round(100 * bar.value / longest)) if bar.value else 0
            yield bar, length, 100 - length
