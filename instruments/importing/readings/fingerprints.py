"""Knows a logger's file again by how it begins, even if it can't be read without the remembered choices."""

import hashlib
import re
from dataclasses import dataclass

from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.tables import read_sheets
from labcal.lab.parsing.workbooks import is_workbook

MOST_LINES, MOST_BYTES = 500, 2**18

_LINE_END = re.compile(rb"\r\r?\n|\r|\n")
_CALENDAR = re.compile(
    rb"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun|am|pm)\b", re.I
)
_MOMENT = re.compile(rb"\d+(?:[-/:.]\d+){2,}|\d+:\d+")
# The 1 of CH1 is part of a name.
_LONE_FIGURES = re.compile(rb"(?<![A-Za-z\d])\d+")
_FIGURES = re.compile(rb"(?:[-+] *)?\d+")


@dataclass(frozen=True, slots=True)
class Opening:
    """A file's first lines, undecoded, so that no choice of how to read them makes a difference."""

    lines: tuple[bytes, ...] = ()

    @classmethod
    def of(cls, content: bytes) -> "Opening":
        if is_workbook(content):
            try:
                content = max((sheet.text for sheet in read_sheets(content)), key=len).encode()
            except FileError:
                return cls()
        lines = _LINE_END.split(content[:MOST_BYTES].replace(b"\0", b""))[:MOST_LINES]
        return cls(tuple(_CALENDAR.sub(b"0", re.sub(rb" +", b" ", line.strip(b" "))) for line in lines))

    def fingerprints(self) -> list[str]:
        """One for each number of heading rows that the file might have.

        Each covers all the words above the readings, the numbers in the last heading, and the form of
        the first row. Dates, times, counts and values differ from day to day, and are passed over.
        """
        found, above, heading = [], hashlib.sha256(), b""
        for line in self.lines:
            whole = above.copy()
            whole.update(b"\0".join([b"", heading, _FIGURES.sub(b"0", line).replace(b" 0", b"0")]))
            found.append(whole.hexdigest())
            heading = _MOMENT.sub(b"0", line)
            above.update(_LONE_FIGURES.sub(b"0", heading) + b"\n")
        return found

    def fingerprint(self, heading_rows: int) -> str:
        return self.fingerprints()[heading_rows] if heading_rows < len(self.lines) else ""

    def is_named(self, heading_rows: int) -> bool:
        """Rows of bare numbers could be any logger's."""
        return any(re.search(rb"[A-Za-z\x80-\xff]", line) for line in self.lines[:heading_rows])
