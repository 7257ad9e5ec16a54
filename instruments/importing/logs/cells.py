"""What kind of thing a cell holds, and a whole column of cells held compactly."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.dates import MAX_LENGTH, date_readings, split_clock
from labcal.lab.parsing.numbers import NumberError, parse_quantity

Row = list[str]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

MINUTES_SECONDS = re.compile(r"([0-9]{1,5}):([0-5][0-9][.,][0-9]+)")
_IS_PLAIN = re.compile(r"[+-]?[0-9]{1,20}(?:[.,][0-9]{1,30})?(?:[eE][+-]?[0-9]{1,3})?").fullmatch
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\0\u200b-\u200f\u2060\u00ad]")
_GAP = re.compile(
    r"(?!#$)[-+*#?_.<>= ]+|#(?:[a-z/0]+[!?]|n/a|nv)"
    r"|[+-]? ?(?:o\.?l\.?|ov(?:e?r(?:flow|load| ?range)?|ld|f)?|under(?: ?range)?"
    r"|otc|open(?: ?t/?c)?|burn ?out|nan|inf(?:inity)?|∞|n/?a|n\.a\.|nc"
    r"|null|none|err(?:or)?|invalid|no data|off)",
    re.IGNORECASE,
)


class Kind(IntEnum):
    EMPTY = 0
    NUMBER = 1
    GAP = 2  # a word for an overload or a missing value
    MOMENT = 3  # a date, a time of day, or both
    TEXT = 4


VALUES = (Kind.NUMBER, Kind.GAP)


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
    if not re.search("[0-9]", cell):
        return Kind.TEXT
    try:
        parse_quantity(cell, decimal_mark=".")
    except NumberError:
        return Kind.MOMENT if moment_of(cell) else Kind.TEXT
    return Kind.NUMBER


def moment_of(cell: str) -> tuple[str, float | None] | None:
    """The cell's date as it is spelt, and its time of day in seconds; None if it is something else."""
    if len(cell) > MAX_LENGTH:
        return None
    if match := MINUTES_SECONDS.fullmatch(plain(cell)):
        return "", int(match[1]) * 60 + float(match[2].replace(",", "."))
    day, seconds = split_clock(plain(cell))
    return (day, seconds) if (_is_date(day) if day else seconds is not None) else None


@lru_cache(maxsize=1024)
def _is_date(text: str) -> bool:
    return bool(date_readings(text))


@dataclass(frozen=True, slots=True)
class Cells:
    """A column. Cells that differ only in their digits have one form, which is understood once for all.

    Each cell is a place in `data`, which is UTF-8, and an index into `spellings` and `form_kinds`.
    A spelling has 1 for every digit.
    """

    data: NDArray[np.uint8]
    starts: NDArray[np.int32]
    forms: NDArray[np.unsignedinteger]
    spellings: list[bytes]
    form_kinds: NDArray[np.uint8]

    def __len__(self) -> int:
        return len(self.starts)

    def spelling(self, row: int) -> bytes:
        return self.spellings[self.forms[row]]

    def text(self, row: int) -> str:
        start = int(self.starts[row])
        return self.data[start : start + len(self.spelling(row))].tobytes().decode(errors="ignore").strip()

    def are(self, *kinds: Kind) -> Mask:
        wanted = np.array([kind in kinds for kind in Kind])[self.form_kinds]
        if wanted.all() or not wanted.any():
            return np.full(len(self), wanted[0])
        return wanted[self.forms]

    def only(self, rows: Mask) -> "Cells":
        return replace(self, starts=self.starts[rows], forms=self.forms[rows])

    def groups(self, *kinds: Kind) -> Iterator[Ints]:
        """The rows of each form, of these kinds or of all."""
        forms = np.flatnonzero(np.isin(self.form_kinds, kinds or list(Kind)))
        if len(forms) <= 16:
            found = (np.flatnonzero(self.forms == form) for form in forms.tolist())
        else:
            order = np.argsort(self.forms, kind="stable")
            ends = np.cumsum(np.bincount(self.forms, minlength=len(self.spellings)))
            found = (order[ends[form - 1] if form else 0 : ends[form]] for form in forms.tolist())
        return (rows for rows in found if len(rows))

    def places_of_digits(self, row: int) -> list[int]:
        return [place for place, byte in enumerate(self.spelling(row)) if byte == ord("1")]

    def digits(self, rows: Ints, places: Sequence[int]) -> Ints:
        """The whole number that the digits in these places spell, in each of these rows of one form."""
        starts, number = self.starts[rows].astype(np.intp), np.zeros(len(rows), np.int64)
        for place in places:
            number *= 10
            number += self.data[place:].take(starts) & 15
        return number

    def labels(self, most: int) -> tuple[list[str], Ints] | None:
        """The distinct texts in order of appearance, and each row's; None if there are more than `most`."""
        if len({self.text(row) for row in range(min(len(self), most + 1))}) > most:
            return None
        first_row = np.empty(len(self), np.int64)
        seen: dict[str, int] = {}
        for rows in self.groups():
            digits = self.digits(rows, self.places_of_digits(rows[0]))
            _values, firsts, which = np.unique(digits, return_index=True, return_inverse=True)
            known = [
                seen.setdefault(_label(self.text(row)), row) for row in rows[firsts[: most + 1]].tolist()
            ]
            if len(seen) > most:
                return None
            first_row[rows] = np.array(known)[which]
        ordered = sorted(seen.values())
        return [_label(self.text(row)) for row in ordered], np.searchsorted(ordered, first_row)


def _label(text: str) -> str:
    """Without what can't be seen, which must not make two channels of one."""
    return " ".join(_UNSEEN.sub("", text).split())
