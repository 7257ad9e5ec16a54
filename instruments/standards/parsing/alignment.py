"""Which heading stands over which cells of a pasted table. A row that doesn't fit is never shifted."""

import re
from collections import Counter

from django.utils.translation import gettext as _

from instruments.standards.parsing.cells import Row, fail, is_number, is_sign
from instruments.standards.parsing.headings import WORDS, kind_of

Headings = dict[int, list[str]]
_SIGN_HEADING = re.compile(r"sign|vorzeichen|vz\.?|polarity|±|\+ ?/? ?[-−]|เครื่องหมาย|부호|dấu", re.IGNORECASE)
_REMARKS = re.compile(r"remark|note|comment|bemerk|หมายเหตุ|비고|ghi chú", re.IGNORECASE)


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def used_columns(body: list[Row]) -> list[int]:
    return sorted({index for _line, cells in body for index, cell in enumerate(cells) if cell})


def heading_rows(above: list[Row], used: list[int]) -> list[Row]:
    """The rows next above the numbers: one that fills most of their columns, and what is stacked on it."""
    rows: list[Row] = []
    headed = False
    for line, cells in reversed(above[-4:]):
        count = sum(bool(cell_at(cells, index)) for index in used)
        full = count >= 2 and count > len(used) / 2
        part = any(cells[used[0] + 1 :]) and (not headed or all(len(cell.split()) < 3 for cell in cells))
        if not (full or part) or any(map(is_number, cells)) or cells[0].endswith(":"):
            break
        rows.insert(0, (line, cells))
        headed |= full
    return rows if headed else []


def headings_of(rows: list[Row]) -> Headings:
    """By column. A merged cell pastes as its first column only, but also heads the sub-headings beside it."""
    stack = [cells for _line, cells in rows]
    headings: Headings = {index: [] for index in range(max(map(len, stack), default=0))}
    for cells, below in zip(stack, [*stack[1:], []], strict=False):
        merged = ""
        for index, heading in headings.items():
            own, under = cell_at(cells, index), cell_at(below, index)
            spanned = under and kind_of(under, WORDS) in (None, "reference", "indication")
            heading += filled([own or (merged if spanned else "")])
            merged = (own or merged) if under else ""
    return {index: heading for index, heading in headings.items() if heading}


def join_signs(body: list[Row], headings: Headings) -> None:
    """Put a column that holds only signs back on the numbers beside it."""
    for index in used_columns(body):
        signed = [(line, cells) for line, cells in body if cell_at(cells, index)]
        if not all(is_sign(cells[index]) and is_number(cell_at(cells, index + 1)) for _line, cells in signed):
            continue
        own, beside = " ".join(headings.get(index, ())), " ".join(headings.get(index + 1, ()))
        if own and beside and not _SIGN_HEADING.fullmatch(own):
            # Under a heading of its own, a dash may as well stand for "nothing".
            if not kind_of(own, WORDS) and kind_of(beside, WORDS) not in (None, "ignored", "expanded", "k"):
                fail(signed[0][0], _("“%(name)s” holds only signs. Put each on its number.") % {"name": own})
            continue
        for _line, cells in signed:
            cells[index : index + 2] = ["", f"{cells[index]} {cells[index + 1]}"]
        if own and not beside:
            headings[index + 1] = headings[index]
        headings.pop(index, None)


def require_fit(body: list[Row], headings: Headings) -> None:
    """With a cell too many or too few, nobody can tell which of a row's cells have moved."""
    if headings:
        most = max(headings) + 1
        needed = [index for index, heading in headings.items() if not _REMARKS.search(" ".join(heading))]
        least = max(needed, default=0) + 1
    else:
        usual = Counter(len(cells) for _line, cells in body).most_common(1)[0][0]
        least = most = min(usual, used_columns(body)[-1] + 1)
    for line, cells in body:
        if len(cells) < least or any(cells[most:]):
            fail(
                line,
                _("The row has %(count)d cells, but the table has %(columns)d columns.")
                % {"count": len(cells), "columns": most},
            )
