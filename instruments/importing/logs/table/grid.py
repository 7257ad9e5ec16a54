"""Cuts a long text into cells in bulk, a block of lines at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs.cells import Ints, Row
from labcal.lab.parsing.separators import MAX_COLUMNS, MAX_LINE, ONE_COLUMN, SPACES, split, trimmed

MAX_CELL = 256  # bytes; the rest of a longer cell is not looked at
_SPELT = bytes.maketrans(b"0123456789\0", b"1111111111?")
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_PLAIN_WORDS = bytes(range(32, 127)).translate(None, b'"([Mm') + b"\n"
_LINE_END = re.compile(rb"\r\r?\n|\r")


@dataclass(frozen=True, slots=True)
class Grid:
    """Each cell is a span of `data`. A row has `widths` cells, from the one numbered `first`."""

    data: bytes
    lines: Ints
    first: Ints
    widths: Ints
    starts: Ints
    ends: Ints

    def row(self, row: int) -> Row:
        cells = slice(self.first[row], self.first[row] + self.widths[row])
        spans = zip(self.starts[cells].tolist(), self.ends[cells].tolist(), strict=True)
        return trimmed(self.data[start:end].decode() for start, end in spans)

    def column(self, index: int, *, to_the_end: bool = False) -> tuple[Ints, Ints]:
        """Where each row's cell starts, and its length, which is 0 in a row that stops short of it."""
        cell = self.first + np.minimum(index, self.widths - 1)
        starts, ends = self.starts[cell], self.ends[self.first + self.widths - 1 if to_the_end else cell]
        return starts, np.minimum(ends - starts, MAX_CELL) * (self.widths > index)

    def spelt(self) -> bytes:
        """The data with 1 for every digit, and room to read past its end."""
        return self.data.translate(_SPELT) + bytes(MAX_CELL + 8)


def grids(text: str, separator: str, first_line: int, size: int) -> Iterator[Grid]:
    """The text from `first_line` on, in blocks of about `size` characters."""
    line = 1
    for block in _blocks(text, size):
        count = block.count(b"\n")
        if line + count > first_line:
            if line < first_line:
                block = block.split(b"\n", first_line - line)[-1]
            start = max(line, first_line)
            grid = _cut_plain(block, separator, start) or _cut_by_rule(block, separator, start)
            if len(grid.lines):
                yield grid
        line += count


def alike(keys: list[NDArray[np.generic]]) -> tuple[Ints, list[int]]:
    """Sorts rows into classes that agree in every key: each row's class, and each class's first row."""
    classes, left = np.zeros(len(keys[0]), np.int64), np.arange(len(keys[0]))
    firsts: list[int] = []
    while len(left) and len(firsts) < 8:  # there are seldom more, and this is far quicker than sorting
        firsts.append(int(left[0]))
        other = reduce(np.logical_or, (key != key[0] for key in keys))
        if not other.any():
            return classes, firsts
        left, keys = left[other], [key[other] for key in keys]
        classes[left] = len(firsts)
    table = np.column_stack(keys)
    joined = keys[0] if len(keys) == 1 else table.view(f"V{table[0].nbytes}").ravel()
    _values, first, which = np.unique(joined, return_index=True, return_inverse=True)
    classes[left] = len(firsts) + which
    return classes, firsts + left[first].tolist()


def spelt_alike(spelt: bytes, starts: Ints, lengths: Ints) -> tuple[Ints, list[int]]:
    """`alike` for cells, which are compared eight bytes at a time."""
    words = np.ndarray((len(spelt) - 7,), "<u8", spelt, strides=(1,))
    offsets = range(0, max(1, int(lengths.max())), 8)
    return alike([words[starts + at] & _FIRST_BYTES.take(lengths - at, mode="clip") for at in offsets])


def _blocks(text: str, size: int) -> Iterator[bytes]:
    """Whole lines that end in a line feed. A block goes on a little to close a quotation."""
    start, line_end = 0, re.compile(r"\r\r?\n|\r|\n|\Z")
    while start < len(text):
        end = start + size
        for _try in range(50):
            match = line_end.search(text, end)
            end = match.end() if match else len(text)
            if text.find('"', start, end) < 0 or text.count('"', start, end) % 2 == 0:
                break
        block = text[start:end].encode(errors="replace")
        if b"\r" in block:
            simple = block.replace(b"\r\n", b"\n")
            block = _LINE_END.sub(b"\n", block) if b"\r" in simple else simple
        yield block if block.endswith(b"\n") else block + b"\n"
        start = end


def _cut(block: bytes, separator: str, first_line: int) -> Grid:
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero((data == ord(separator)) | (data == ord("\n")))
    starts = np.concatenate(([0], ends[:-1] + 1))
    last = np.flatnonzero(data[ends] == ord("\n"))
    widths = np.diff(last, prepend=-1)
    return Grid(block, first_line + np.arange(len(last)), last + 1 - widths, widths, starts, ends)


def _cut_plain(block: bytes, separator: str, first_line: int) -> Grid | None:
    """At every separator. None if the block has anything that needs the full rules, or breaks a limit."""
    if not separator.isascii():
        return None
    if separator == SPACES and (block.translate(None, _PLAIN_WORDS) or b"- " in block or b"+ " in block):
        return None
    grid = _cut(block, separator, first_line)
    if np.diff(grid.starts[grid.first], append=len(block)).max() >= MAX_LINE:
        return None
    if separator == SPACES:
        filled = grid.ends > grid.starts
        widths = np.add.reduceat(filled.astype(np.int64), grid.first)
        lines, widths = grid.lines[widths > 0], widths[widths > 0]
        grid = Grid(block, lines, np.cumsum(widths) - widths, widths, grid.starts[filled], grid.ends[filled])
    elif b'"' in block:
        data = np.frombuffer(block, np.uint8)
        quoted = (data[grid.starts] == ord('"')) & (data[grid.ends - 1] == ord('"'))
        quoted &= grid.ends - grid.starts > 1
        if 2 * np.count_nonzero(quoted) != block.count(b'"'):
            return None
        grid = replace(grid, starts=grid.starts + quoted, ends=grid.ends - quoted)
    return grid if grid.widths.max(initial=0) <= MAX_COLUMNS else None


def _cut_by_rule(block: bytes, separator: str, first_line: int) -> Grid:
    lines, rows = [], []
    for line, cells in split(block.decode(), separator, first_line):
        lines.append(line)
        row = ONE_COLUMN.join(cells)
        if "\n" in row or row.count(ONE_COLUMN) >= len(cells):
            row = ONE_COLUMN.join(" ".join(cell.split()) for cell in cells)
        rows.append(row)
    return replace(_cut(("\n".join(rows) + "\n").encode(), ONE_COLUMN, 0), lines=np.array(lines))
