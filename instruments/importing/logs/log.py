"""What a readings file holds."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class LogColumn:
    """One measured channel. A gap is NaN; `places` is how many decimals each value was written with."""

    name: str
    unit: str | None
    values: Floats
    places: NDArray[np.int8]

    def reading(self, row: int) -> Decimal | None:
        """The value with the digits that the file gave it."""
        if np.isnan(self.values[row]):
            return None
        return Decimal(f"{Decimal(repr(float(self.values[row]))):.{self.places[row]}f}")


@dataclass(frozen=True, slots=True)
class Log:
    """Columns of equal length, with each row's line in the file.

    `seconds` counts from the midnight that begins `day`, or from the file's own zero where it has no
    dates. It is None without a time column. `day` is None too when day and month can't be told apart.
    `notices` tell of all that was left out or assumed.
    """

    columns: tuple[LogColumn, ...]
    lines: NDArray[np.int64]
    seconds: Floats | None = None
    day: date | None = None
    notices: tuple[str, ...] = ()
