"""Which mark is the decimal one in numbers like 1,234, from what the rest of the file proves."""

import re

from instruments.importing.logs.account import Account
from instruments.importing.logs.table.body import Body
from instruments.importing.logs.table.headings import Heading
from instruments.importing.logs.values import numerals, reads_two_ways
from labcal.lab.parsing.characters import plain, shortened
from labcal.lab.parsing.errors import AmbiguousFile
from labcal.lab.parsing.numbers import find_decimal_mark
from labcal.lab.parsing.tables import Sheet
from labcal.lab.parsing.units import TEMPERATURE_UNITS
from labcal.metrology.translation import gettext as _

# As thousands, these would be below absolute zero or hotter than any furnace.
_NO_TEMPERATURE = re.compile(r"(?:- *[1-9]|[+-]? *(?:[6-9]|[1-9]\d\d?)),\d{3}")
_LOOKED_AT = 4000


def decimal_marks(
    sheet: Sheet, heading: Heading, body: Body, given: str | None, account: Account
) -> tuple[list[str], str]:
    """The mark to read each column with, and that of the file."""
    examples = [
        {int(rows[0]): plain(cells.text(rows[0])) for rows in numerals(cells)} for cells in body.columns[:-1]
    ]
    shown = find_decimal_mark(text for column in examples for text in column.values())
    if given:
        other = "," if given == "." else "."
        if shown == other and any(reads_two_ways(text, other) for each in examples for text in each.values()):
            account.note(
                _(
                    "The decimal mark was given as “%(given)s”, "
                    "but some numbers can only be read with “%(mark)s”."
                )
                % {"given": given, "mark": other}
            )
        return [given] * len(examples), given
    if not shown and any(_is_no_temperature(heading, body, n, each) for n, each in enumerate(examples)):
        shown = ","
    marks = [_mark(sheet, body, column, shown) for column in examples]
    return marks, shown or ("," if "," in marks else ".")


def _is_no_temperature(heading: Heading, body: Body, index: int, examples: dict[int, str]) -> bool:
    """20,153 °C can only be twenty degrees, and that speaks for the whole file."""
    if heading.unit(index) not in TEMPERATURE_UNITS or not any("," in text for text in examples.values()):
        return False
    cells = body.columns[index]
    return any(
        _NO_TEMPERATURE.fullmatch(plain(cells.text(row))) for row in range(min(len(cells), _LOOKED_AT))
    )


def _mark(sheet: Sheet, body: Body, examples: dict[int, str], file_mark: str | None) -> str:
    """The mark for the column's numbers like 1,234 and 1.234. The others show their own."""
    comma, point = ([row for row, text in examples.items() if reads_two_ways(text, mark)] for mark in ",.")
    own = find_decimal_mark(examples.values())
    if not comma and not point:
        return own or "."
    known = own or file_mark
    if not comma or not point:
        written = "," if comma else "."
        if known == written or (point and (sheet.encoding is None or not known)):
            return written
        whole = [text for text in examples.values() if text.lstrip("+-").isdigit()]
        if known and whole and all(len(text) <= 4 for text in whole):
            return known  # 998, 999, 1,000
        if comma and not known and sheet.separator == ";":
            return ","
    row = min(comma or point)
    raise AmbiguousFile(
        _(
            "Line %(line)d: the “%(mark)s” in “%(text)s” could mark decimals or thousands. "
            "Choose the decimal mark."
        )
        % {"line": body.lines[row], "mark": "," if comma else ".", "text": shortened(examples[row])},
        "decimal_mark",
    )
