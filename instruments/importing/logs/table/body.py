"""Walks the table's rows, keeps those that belong to it, and holds them column by column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs import names
from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import Cells, Ints, Kind, Mask, kind_of
from instruments.importing.logs.table.grid import Grid, grids, spelt_alike
from instruments.importing.logs.table.layout import Layout
from instruments.importing.logs.table.sieve import LEDGER_NEGATIVE, Sieve
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.separators import ONE_COLUMN
from labcal.lab.parsing.tables import Sheet
from labcal.metrology.translation import gettext as _

MAX_CELLS = 20_000_000
_BLOCK, _BLOCK_FOR_A_COLUMN = 2**20, 2**12


@dataclass(frozen=True, slots=True)
class Body:
    """The rows' lines and numbers of cells. The last column is all that a row has beyond the table."""

    columns: list[Cells]
    lines: Ints
    widths: NDArray[np.int16]

    def only(self, rows: Mask) -> "Body":
        if rows.all():
            return self
        return Body([cells.only(rows) for cells in self.columns], self.lines[rows], self.widths[rows])


def require_room(cells: int) -> None:
    if cells > MAX_CELLS:
        raise FileError(_("The table has more than %(limit)d cells. Split it.") % {"limit": MAX_CELLS})


def read_body(sheet: Sheet, layout: Layout, account: Account, progress: Callable[[int], None]) -> Body | None:
    shape = layout.shape
    width = max(len(shape.kinds), len(layout.heading.names))
    deciding = {*range(shape.first + 1), *shape.numbers, *shape.clocks}
    stores = [_Store(index in deciding) for index in range(width)] + [_Store(False, sheet.separator)]
    sieve = Sieve(layout, sheet.separator, account)
    data, lines, widths = bytearray(), [], []
    for grid in grids(sheet.text, sheet.separator, layout.line, max(_BLOCK, _BLOCK_FOR_A_COLUMN * width)):
        require_room(len(grid.lines) * width // 4)  # before it is laid out; some of its rows may be blank
        spelt = grid.spelt()
        keys = [store.take(grid, spelt, index, len(data)) for index, store in enumerate(stores)]
        kept = sieve.keeps(grid, [*keys, grid.widths.astype(np.int32)])
        for store in stores:
            store.keep(kept)
        data += grid.data
        lines.append(grid.lines[kept])
        widths.append(grid.widths[kept].astype(np.int16))
        require_room(sum(map(len, lines)) * width)
        progress(int(grid.lines[-1]))
    sieve.close()
    if not any(map(len, lines)):
        return None
    buffer = np.frombuffer(data, np.uint8)
    return Body([store.cells(buffer) for store in stores], np.concatenate(lines), np.concatenate(widths))


@dataclass(slots=True)
class _Store:
    """A column as it grows. Where it is `deciding`, its very words may decide whether a row belongs.

    With a `separator` it takes the rest of each row.
    """

    deciding: bool
    separator: str = ""
    known: dict[bytes, int] = field(default_factory=dict)
    kinds: list[Kind] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    starts: list[NDArray[np.int32]] = field(default_factory=list)
    forms: list[NDArray[np.unsignedinteger]] = field(default_factory=list)

    def take(self, grid: Grid, spelt: bytes, index: int, offset: int) -> NDArray[np.int32]:
        """Add the block's cells. The result differs wherever two cells may get different verdicts."""
        starts, lengths = grid.column(index, to_the_end=bool(self.separator))
        classes, firsts = spelt_alike(spelt, starts, lengths)
        spans = zip(starts[firsts].tolist(), (starts + lengths)[firsts].tolist(), strict=True)
        forms = [self._form(spelt[start:end], grid.data[start:end]) for start, end in spans]
        self.starts.append((starts + offset).astype(np.int32))
        self.forms.append(np.array(forms, np.min_scalar_type(len(self.known)))[classes])
        return np.array([self.keys[form] for form in forms], np.int32)[classes]

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            self.starts[-1], self.forms[-1] = self.starts[-1][rows], self.forms[-1][rows]

    def cells(self, data: NDArray[np.uint8]) -> Cells:
        starts, forms = np.concatenate(self.starts), np.concatenate(self.forms)
        self.starts, self.forms = [], []
        return Cells(data, starts, forms, list(self.known), np.array(self.kinds, np.uint8))

    def _form(self, spelling: bytes, example: bytes) -> int:
        form = self.known.setdefault(spelling, len(self.known))
        if form == len(self.kinds):
            text = example.decode(errors="ignore").strip()
            kind = self._kind(text)
            telling = kind is Kind.TEXT and (
                self.deciding or names.is_summary(text) or LEDGER_NEGATIVE.fullmatch(text)
            )
            self.kinds.append(kind)
            self.keys.append(len(Kind) + form if telling else kind)
        return form

    def _kind(self, text: str) -> Kind:
        if not self.separator:
            return kind_of(text)
        kinds = {
            kind_of(cell.strip('"')) for cell in re.split(f"{re.escape(self.separator)}|{ONE_COLUMN}", text)
        }
        return Kind.NUMBER if Kind.NUMBER in kinds else max(kinds)
