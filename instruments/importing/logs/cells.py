"""What kind of thing a cell holds."""

import re
from enum import Enum
from functools import lru_cache

from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.dates import MAX_LENGTH, date_readings, split_clock
from labcal.lab.parsing.numbers import NumberError, parse_quantity

PLAIN_NUMBER = r"[+-]?[0-9]{1,20}(?:[.,][0-9]{1,30})?(?:[eE][+-]?[0-9]{1,3})?"

_IS_PLAIN = re.compile(PLAIN_NUMBER).fullmatch
_GAP = re.compile(
    r"(?!#$)[-+*#?_.<>= ]+|#(?:[a-z/0]+[!?]|n/a|nv)"
    r"|[+-]? ?(?:o\.?l\.?|ov(?:e?r(?:flow|load| ?range)?|ld|f)?|under(?: ?range)?"
    r"|otc|open(?: ?t/?c)?|burn ?out|nan|inf(?:inity)?|∞|n/?a|n\.a\.|nc"
    r"|null|none|err(?:or)?|invalid|no data|off)",
    re.IGNORECASE,
)


class Kind(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    GAP = "gap"  # a word for an overload or a missing value
    MOMENT = "moment"  # a date, a time of day, or both
    TEXT = "text"


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if _IS_PLAIN(cell):
        return Kind.NUMBER
    return _unusual_kind(cell) if len(cell) <= MAX_LENGTH else Kind.TEXT


@lru_cache(maxsize=4096)
def _unusual_kind(cell: str) -> Kind:
    cell = plain(cell)
    if not cell:
        return Kind.EMPTY
    if _GAP.fullmatch(cell):
        return Kind.GAP
    try:
        parse_quantity(cell, decimal_mark=".")
    except NumberError:
        return Kind.MOMENT if moment_of(cell) else Kind.TEXT
    return Kind.NUMBER


def moment_of(cell: str) -> tuple[str, float | None] | None:
    """The cell's date as it is spelt, and its time of day in seconds; None if it is something else."""
    if len(cell) > MAX_LENGTH:
        return None
    day, seconds = split_clock(plain(cell))
    return (day, seconds) if (_is_date(day) if day else seconds is not None) else None


@lru_cache(maxsize=1024)
def _is_date(text: str) -> bool:
    return bool(date_readings(text))
