"""What a readings file holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta, timezone
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Role = Literal["preamble", "heading", "data", "left out"]


class Note(str):
    """A notice that casts no doubt on the values read, such as that a summary line was left out.

    Any other notice is a doubt, which the reviewer must acknowledge.
    """

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class LogColumn:
    """One measured channel. A gap is NaN; `places` is how many decimals each value was written with.

    `number` is its column in the file, from 1. Channels that take turns in one column share it.
    """

    name: str
    unit: str | None
    values: Floats
    places: NDArray[np.int8]
    number: int = 0

    def reading(self, row: int) -> Decimal | None:
        """The value with the digits that the file gave it."""
        if np.isnan(self.values[row]):
            return None
        return Decimal(f"{Decimal(repr(float(self.values[row]))):.{self.places[row]}f}")


@dataclass(frozen=True, slots=True)
class LogLayout:
    """What was decided or given, by the names of `read_log`'s keywords.

    `separator` is one of `separators.SEPARATORS` or `ONE_COLUMN`. `heading_rows` counts the lines above
    the first row of readings. Columns count from 1, and a `time_column` of 0 is none.
    """

    separator: str = ","
    heading_rows: int = 0
    decimal_mark: str = "."
    time_column: int = 0
    units: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class ExcerptLine:
    """A line of the file, and what it was taken for. `why` is empty where that needs no reason."""

    number: int
    text: str
    role: Role
    why: str = ""


@dataclass(frozen=True, slots=True)
class Log:
    """Columns of equal length, with each row's line in the file.

    `seconds` counts from the midnight that begins `day`, or from the file's own zero where it has no
    dates. It is None without a time column. `day` is None too when day and month can't be told apart.
    The times are `utc_offset` seconds ahead of UTC, if the file says so or counts from 1970.
    `notices` tell of all that was left out or assumed. `excerpt` is the first 30 and last 10 lines.
    """

    columns: tuple[LogColumn, ...]
    lines: NDArray[np.int64]
    seconds: Floats | None = None
    day: date | None = None
    notices: tuple[str, ...] = ()
    layout: LogLayout = field(default_factory=LogLayout)
    excerpt: tuple[ExcerptLine, ...] = ()
    utc_offset: int | None = None

    @property
    def zone(self) -> timezone | None:
        return None if self.utc_offset is None else timezone(timedelta(seconds=self.utc_offset))
