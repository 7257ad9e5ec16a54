"""CSV, text and Excel files, and pasted blocks, as rows of text cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from labcal.lab.parsing.encodings import decode
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import AmbiguousNumber, NumberError, parse_quantity
from labcal.lab.parsing.separators import ONE_COLUMN, find_separator, split, trimmed
from labcal.lab.parsing.workbooks import is_workbook, read_workbook
from labcal.metrology.translation import gettext as _

MAX_BYTES = 50 * 2**20
MAX_ROWS = 100_000
MAX_PASTED = 500_000

# How spreadsheets and their exporters keep a cell as text: ="007", and '=name.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@].*)""", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Sheet:
    """One sheet of a workbook (then `encoding` is None), or a whole text file, not yet split."""

    title: str
    text: str
    separator: str
    encoding: str | None = None
    doubtful_encoding: bool = False

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number, as an editor or a spreadsheet shows it, and its untrimmed cells."""
        records = split(self.text, self.separator)
        return records if self.encoding else enumerate((cells for _line, cells in records), 1)

    def table(self) -> "TextTable":
        filled = ((line, row) for line, cells in self.records() if (row := _cleaned(cells)))
        records = list(islice(filled, MAX_ROWS + 1))
        if len(records) > MAX_ROWS:
            raise FileError(_("The table has more than %(limit)d rows. Split it.") % {"limit": MAX_ROWS})
        if records and re.fullmatch(r"sep=.?", records[0][1][0], re.IGNORECASE):
            del records[0]
        return TextTable([row for _line, row in records], [line for line, _row in records], self)


@dataclass(frozen=True, slots=True)
class TextTable:
    """The rows that hold anything, trimmed, so some are shorter than others; and each one's line."""

    rows: list[list[str]]
    lines: list[int]
    sheet: Sheet


def read_sheets(
    data: bytes,
    name: str = "",
    *,
    encoding: str | None = None,
    as_shown: bool = False,
    separator: str | None = None,
) -> list[Sheet]:
    """Every sheet that holds anything. The content, not the name, tells the kind of file."""
    if len(data) > MAX_BYTES:
        raise FileError(_("The file is larger than %(limit)d MB.") % {"limit": MAX_BYTES // 2**20})
    if is_workbook(data):
        sheets = [Sheet(title, text, "\t") for title, text in read_workbook(data, as_shown=as_shown)]
    else:
        decoded = decode(data, encoding)
        if re.match(r"\s*<(\?xml|!doctype|html|table)", decoded.text[:200], re.IGNORECASE):
            raise FileError(_("This is a web page or XML. Open it in a spreadsheet, and save it as .xlsx."))
        separator = separator or find_separator(decoded.text)
        sheets = [Sheet(name, decoded.text, separator, decoded.encoding, decoded.doubtful)]
    sheets = [sheet for sheet in sheets if re.search(r'[^\s,;"]', sheet.text)]
    if not sheets:
        raise FileError(_("The file is empty."))
    return sheets


def read_table(data: bytes, name: str = "", *, encoding: str | None = None) -> TextTable:
    """A text file's table, or that of a workbook's first sheet."""
    return read_sheets(data, name, encoding=encoding)[0].table()


def check_pasted(text: str) -> None:
    if len(text) > MAX_PASTED:
        raise FileError(_("That is too much to paste: the limit is 500,000 characters."))


def read_pasted(text: str) -> list[list[str]]:
    """A block from the clipboard, as a rectangle. An empty cell or row inside it keeps its place."""
    check_pasted(text)
    if "\t" in text:
        separator = "\t"
    elif all(_is_one_number(line) for line in text.splitlines() if line.strip()):
        separator = ONE_COLUMN
    else:
        separator = ";" if ";" in text else _pasted_separator(text)
    rows = [_cleaned(cells) for _line, cells in split(text, separator)]
    while rows and not rows[-1]:
        rows.pop()
    width = max(map(len, rows), default=0)
    if width * len(rows) > MAX_PASTED:
        raise FileError(_("The table has more than %(limit)d cells. Split it.") % {"limit": MAX_PASTED})
    return [row + [""] * (width - len(row)) for row in rows]


def _pasted_separator(text: str) -> str:
    # A spreadsheet pastes tabs, so without them `20,15` among words is still one cell.
    if all(
        line.count(",") <= 1 and "." not in line and " " not in line.strip() for line in text.splitlines()
    ):
        return ONE_COLUMN
    return find_separator(text)


def _is_one_number(line: str) -> bool:
    try:
        parse_quantity(line)
    except NumberError as error:
        return isinstance(error, AmbiguousNumber)
    return True


def _cleaned(cells: list[str]) -> list[str]:
    row = trimmed(cells)
    return [kept[1] or kept[2] or "" if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in row]
