"""Walks the table's rows, keeps those that belong to it, and holds them compactly, column by column."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest

from instruments.importing.logs.cells import PLAIN_NUMBER, Kind, kind_of
from instruments.importing.logs.layout import Layout, Row
from labcal.lab.parsing.characters import shortened
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.separators import SPACES, trimmed
from labcal.lab.parsing.tables import Sheet
from labcal.metrology.translation import gettext as _

MAX_CELLS = 20_000_000
MAX_LEFT_OUT = 100_000
_CHUNK_CELLS = 40_000
_ZEROED = str.maketrans("123456789", "000000000")
_WHOLE_NUMBER = re.compile(r"[+-]?\d+")
_NUMBER = re.compile(PLAIN_NUMBER)
_LEDGER_NEGATIVE = re.compile(r"\(\d+[.,]\d+\)|\d+[.,]\d+-")


@dataclass(slots=True)
class Body:
    """Each column is a list of chunks, and a chunk its cells joined by line feeds."""

    columns: list[list[str]]
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    notices: list[str] = field(default_factory=list)

    def cells(self, column: int) -> Iterator[str]:
        for chunk in self.columns[column]:
            yield from chunk.split("\n")


def read_body(
    sheet: Sheet, layout: Layout, records: Iterator[tuple[int, Row]], progress: Callable[[int], None]
) -> Body:
    width = max(len(layout.shape.kinds), len(layout.names))
    body = Body([[] for _column in range(width)])
    sieve = _Sieve(sheet, layout, width)
    kept = (record for record in records if sieve.keeps(*record))
    while chunk := list(islice(kept, _CHUNK_CELLS // width + 1)):
        body.lines.extend(line for line, _row in chunk)
        if len(body.lines) * width > MAX_CELLS:
            raise FileError(_("The table has more than %(limit)d cells. Split it.") % {"limit": MAX_CELLS})
        columns = zip_longest(*(row for _line, row in chunk), fillvalue="")
        for store, cells in zip_longest(body.columns, islice(columns, width), fillvalue=()):
            text = "\n".join(map(str.strip, cells)) if cells else "\n" * (len(chunk) - 1)
            if text.count("\n") >= len(chunk):
                text = "\n".join(" ".join(cell.split()) for cell in cells)
            store.append(text)  # type: ignore[union-attr]
        progress(chunk[-1][0])
    body.notices = sieve.notices()
    return body


class _Sieve:
    """Decides row by row. Rows that differ only in their digits get the same answer, which is remembered."""

    def __init__(self, sheet: Sheet, layout: Layout, width: int) -> None:
        self.sheet, self.layout, self.width = sheet, layout, width
        self.accepted: set[str] = set()
        self.left_out: list[tuple[int, str]] = []
        self.count = 0
        self.other_table: int | None = None
        # Without a line end, the last line may have been cut off in the middle of a number.
        ended = sheet.text.endswith(("\n", "\r"))
        self.unended = 0 if ended else (sheet.text.count("\n") or sheet.text.count("\r")) + 1
        self.last_width = 0

    def keeps(self, line: int, cells: Row) -> bool:
        if not any(cells):
            return False
        pattern = "\t".join(cells).translate(_ZEROED)
        if line == self.unended and len(cells) < min(self.last_width, len(self.layout.shape.kinds)):
            return self._leave_out(line, trimmed(cells))
        if pattern not in self.accepted or self.other_table:
            if not self._belongs(line, trimmed(cells)):
                return False
            if len(self.accepted) > 20_000:
                self.accepted.clear()
            self.accepted.add(pattern)
        self.last_width = len(cells)
        return True

    def _belongs(self, line: int, row: Row) -> bool:
        shape = self.layout.shape
        if not row:
            return False
        if row == self.layout.names:
            self.other_table = None
            return False
        if row in self.layout.headings:
            return False
        if doubtful := next(filter(_LEDGER_NEGATIVE.fullmatch, row), None):
            raise FileError(
                _("Line %(line)d: “%(text)s” may be a negative number. Write it with a leading minus sign.")
                % {"line": line, "text": shortened(doubtful)}
            )
        if not shape.fits(row):
            words = {cell for cell in row if kind_of(cell) is Kind.TEXT}
            if len(words) > 1 and len(words) * 2 > len(shape.kinds) and shape.is_heading(row):
                self.other_table = self.other_table or line
            return self._leave_out(line, row)
        if self.other_table or (self.sheet.separator == SPACES and len(row) <= shape.numbers[-1]):
            return self._leave_out(line, row)  # among spaces, nothing shows which cell is missing
        if shape.clocks and shape.is_event(row):
            return self._leave_out(line, row)
        if self.sheet.separator == ",":
            self._refuse_decimal_commas(line, row)
        return True

    def _refuse_decimal_commas(self, line: int, row: Row) -> None:
        """`20,15` between commas is two cells, which shifts the rest of its row."""
        expected = len(self.layout.names) or self.width
        pairs = pairwise(row)
        split = any(_WHOLE_NUMBER.fullmatch(a) and re.match(r"\d+(\.\d+)?$", b) for a, b in pairs)
        if len(row) > expected and split and (_NUMBER.fullmatch(row[-1]) or len(row) > self.width):
            raise FileError(
                _(
                    "Line %(line)d has %(found)d cells where %(expected)d are expected. Commas seem to be "
                    "both the separator and part of its numbers: save the file with semicolons or tabs."
                )
                % {"line": line, "found": len(row), "expected": expected}
            )

    def _leave_out(self, line: int, row: Row) -> bool:
        self.count += bool(row)
        if self.count > MAX_LEFT_OUT and self.left_out:
            raise FileError(
                _("More than %(limit)d lines are not rows of readings, from line %(line)d on. Remove them.")
                % {"limit": MAX_LEFT_OUT, "line": self.left_out[0][0]}
            )
        if row and len(self.left_out) < 5:
            self.left_out.append((line, shortened(" ".join(row))))
        return False

    def notices(self) -> list[str]:
        notices = [
            _("Line %(line)d is not a row of readings, and was left out: “%(text)s”.")
            % {"line": n, "text": text}
            for n, text in self.left_out
        ]
        if more := self.count - len(self.left_out):
            notices.append(_("More lines left out: %(count)d.") % {"count": more})
        if self.other_table:
            notices.append(
                _("Another table starts at line %(line)d. It was not read.") % {"line": self.other_table}
            )
        return notices
