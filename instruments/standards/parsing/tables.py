"""A pasted table as named columns, whatever stands above and below it and whichever way it lies."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from django.utils.translation import gettext as _

from instruments.standards.parsing.cells import Cell, Row, decimal_mark, fail, is_number, read_rows
from instruments.standards.parsing.headings import STATED_K, kind_of, unit_of
from labcal.lab.parsing.errors import FileError

MAX_ROWS = 500
MAX_COLUMNS = 500
# The kinds that take one and the same place in a table without headings.
ALIKE = {"correction": "deviation", "error": "deviation", "indication": "at", "reference": "at"}


@dataclass(frozen=True, slots=True)
class PastedTable:
    rows: list[dict[str, Cell]]
    # Each column's heading; empty where the columns were taken by their order.
    headings: dict[str, str]
    # All the words above the numbers.
    above: str


def read_table(text: str, *, kinds: Collection[str], order: Sequence[str], least: int) -> PastedTable:
    """Columns are told by their headings. Without any, they are the first `least` or more of `order`."""
    rows = _upright([row for row in read_rows(text) if row[1]], kinds)
    start = next((index for index, (_line, cells) in enumerate(rows) if _is_data(cells)), None)
    if start is None:
        raise FileError(_("No row of numbers was found. Paste the table with one row for each point."))
    body = _body(rows[start:], rows[:start])
    used = [i for i in range(max(len(cells) for _line, cells in body)) if any(_at(c, i) for _line, c in body)]
    headings = _headings(rows[:start], used)
    columns = _named(headings, kinds)
    if len(columns) < 2:
        if not least <= len(used) <= len(order):
            raise FileError(
                _("The table has %(count)d columns and no headings that say what they hold. Add headings.")
                % {"count": len(used)}
            )
        misplaced = any(order[used.index(index)] != ALIKE.get(kind, kind) for kind, index in columns.items())
        if misplaced or not all(_in_order(cells, kinds, order) for _line, cells in rows[:start][-2:]):
            raise FileError(
                _("The headings are not understood. Name and order the columns as in the example.")
            )
        columns = dict(zip(order, used, strict=False))
    mark = decimal_mark(body)
    units = {kind: unit_of(headings[index]) for kind, index in columns.items()}
    return PastedTable(
        [{k: Cell(line, _at(cells, i), mark, units[k]) for k, i in columns.items()} for line, cells in body],
        {kind: " ".join(headings[index]) for kind, index in columns.items() if headings[index]},
        " ".join(cell for _line, cells in rows[:start] for cell in cells if cell),
    )


def _in_order(cells: list[str], kinds: Collection[str], order: Sequence[str]) -> bool:
    """Whether words that could not be split into headings name the columns in the order that is assumed."""
    named = [kind_of(word, kinds) or "" for word in STATED_K.sub("", " ".join(cells)).split()]
    places = [order.index(kind) for each in named if (kind := ALIKE.get(each, each)) in order]
    firsts = list(dict.fromkeys(places))
    return firsts == sorted(firsts)


def _at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _is_data(cells: list[str]) -> bool:
    filled = _filled(cells)
    return sum(map(is_number, filled)) >= 2 or (len(filled) >= 2 and is_number(filled[0]))


def _upright(rows: list[Row], kinds: Collection[str]) -> list[Row]:
    """A table that lists its points from left to right, turned. Its "lines" are then its columns."""
    if any(len(cells) > MAX_COLUMNS for _line, cells in rows):
        raise FileError(_("The table has more than %(limit)d columns.") % {"limit": MAX_COLUMNS})
    data = [cells for _line, cells in rows if _is_data(cells)]
    named = {kind_of(cells[0], kinds) for cells in data}
    if len(data) > len(kinds) or len(named - {None}) < 2 or any(is_number(cells[0]) for cells in data):
        return rows
    return [
        (line, list(cells)) for line, cells in enumerate(zip_longest(*data, fillvalue=""), 1) if any(cells)
    ]


def _body(rows: list[Row], above: list[Row]) -> list[Row]:
    """The rows of numbers. A note is passed over, but never a row that may be a mistyped point."""
    body = []
    for line, cells in rows:
        filled = _filled(cells)
        if _is_data(cells):
            body.append((line, cells))
        elif any(cells == heading for _line, heading in above):
            continue
        elif any(rest > line for rest, later in rows[-1:] if _is_data(later)) or any(map(is_number, filled)):
            fail(
                line,
                _("“%(text)s” is not a row of numbers. Mend or remove it.") % {"text": " ".join(filled)[:60]},
            )
        elif len(filled) > 1 and all(any(c.isdigit() for c in cell) for cell in filled):
            fail(line, _("“%(text)s” is not a number.") % {"text": filled[0][:60]})
        if len(body) > MAX_ROWS:
            raise FileError(_("The table has more than %(limit)d rows.") % {"limit": MAX_ROWS})
    return body


def _headings(above: list[Row], used: list[int]) -> dict[int, list[str]]:
    """Up to three rows of headings: those next above the numbers that fill most of their columns."""
    rows: list[list[str]] = []
    for _line, cells in reversed(above[-3:]):
        filled = sum(bool(_at(cells, index)) for index in used)
        if filled < 2 or filled <= len(used) / 2 or any(map(is_number, cells)) or cells[0].endswith(":"):
            break
        rows.insert(0, cells)
    return {index: _filled([_at(cells, index) for cells in rows]) for index in used}


def _named(headings: dict[int, list[str]], kinds: Collection[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in headings.items():
        kind = kind_of(" ".join(heading), kinds)
        if kind in columns:
            names = {"first": " ".join(headings[columns[kind]]), "second": " ".join(heading)}
            raise FileError(
                _("The columns “%(first)s” and “%(second)s” seem to hold the same. Paste only one.") % names
            )
        if kind and kind != "ignored":
            columns[kind] = index
    return columns
