"""Finds what separates a text file's cells, and splits its lines."""

import csv
import re
from collections.abc import Iterable, Iterator

from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.errors import AmbiguousFile, FileError
from labcal.lab.parsing.units import canonical_unit
from labcal.metrology.translation import gettext as _

SPACES = " "
ONE_COLUMN = "\x1f"  # a separator that no line holds
SEPARATORS = ("\t", ";", "|", ",", SPACES)  # the first wins a tie

MAX_LINE = 100_000
MAX_COLUMNS = 2000
_MAX_LINES_IN_CELL = 50

_LINE = re.compile(r"[^\r\n]*(?:\r\r?\n|\r|\n)|[^\r\n]+")
_FIGURE = re.compile(r"(?:[+-] *)?(?:\d{1,3}(?:[., ']\d{3})+|\d*)(?:[.,]\d+)?(?:[eE][+-]?\d+)?(?<=\d)")
_MOMENT = re.compile(r"(?:\d+[-/.]\w+[-/.]\d+,?[ T]*)?(?:\d+:\d+(?::\d+(?:[.,:]\d+)?)?(?: *[AaPp][Mm])?)?")
_SPLIT_WRONGLY = re.compile(r'[\t;|]|^"|^,|,$|,[^ ].*,[^ ]|[\d:],[-+\d]|^[-+\d.,:/]+ +[-+\d.,:/ ]+$')
_QUOTED = re.compile(r'(?<![^\t;|, \r\n])"((?:[^"]|""){0,1000})"(?![^\t;|, \r\n])')
_WORDS = re.compile(r'"[^"]*"|\S+')
_UNIT_AFTER_UNIT = re.compile(r"[(\[°]\S{1,12}\s+[(\[°]")
_COMMA_NUMBER = re.compile(r"(?:[+-] *)?\d+(?:,\d+(?:[eE][+-]?\d+)?)?(?: ?[^\d,]{1,5})?")


def lines_of(text: str, first_line: int = 1) -> Iterator[str]:
    """The lines with their ends, one at a time. `str.splitlines` would also break at U+2028 and others."""
    for number, match in enumerate(_LINE.finditer(text), first_line):
        if match.end() - match.start() > MAX_LINE:
            raise FileError(
                _("Line %(line)d has more than %(limit)d characters.") % {"line": number, "limit": MAX_LINE}
            )
        yield match[0]


def find_separator(text: str) -> str:
    """The separator that cuts the most lines into clean cells."""
    if declared := re.match(r'\s*"?sep=(.)"?[\r\n]', text[:100], re.IGNORECASE):
        return declared[1]
    lines = _sample(text)
    scores = {separator: sum(_score(line, separator) for line in lines) for separator in SEPARATORS}
    scores[ONE_COLUMN] = 2.5 * sum(bool(_FIGURE.fullmatch(plain(line))) for line in lines)
    best = max(scores, key=lambda separator: scores[separator])
    if not scores[best] or (best == "," and _commas_are_decimal(lines)):
        return ONE_COLUMN
    return best


def split(text: str, separator: str, first_line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line number, and its cells as they stand."""
    if separator == SPACES:
        yield from enumerate(map(_split_at_spaces, lines_of(text, first_line)), first_line)
        return
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines_of(text, first_line):
            record.append(line)
            if len(record) > _MAX_LINES_IN_CELL:
                raise csv.Error
            yield line

    number = first_line
    try:
        for cells in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
            if len(record) > 1:  # a stray quotation mark must not swallow the lines after it
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                raise FileError(
                    _("Line %(line)d has more than %(limit)d columns.")
                    % {"line": number, "limit": MAX_COLUMNS}
                )
            yield number, cells if len(cells) <= MAX_COLUMNS else cells[:MAX_COLUMNS]
            number += len(record)
            record.clear()
    except csv.Error:
        raise FileError(
            _("Line %(line)d opens a quotation mark that is not closed.") % {"line": number}
        ) from None


def _sample(text: str) -> list[str]:
    """The start, where a preamble may be, and the middle, where it is not."""
    lines = _masked_lines(text[:40_000])[:150]
    if (read := sum(map(len, lines))) < len(text):
        middle = max(read, len(text) // 2)
        lines += _masked_lines(text[middle : middle + 40_000])[1:-1][:150]
    return [line.strip("\r\n ") for line in lines if line.strip()]


def _masked_lines(text: str) -> list[str]:
    """What stands between quotation marks separates nothing."""
    masked = _QUOTED.sub(lambda cell: '"' + re.sub(r'[\t;|,\r\n"]', ".", cell[1]) + '"', text)
    return _LINE.findall(masked)


def _score(line: str, separator: str) -> float:
    if separator not in line:
        return 0
    line = line[:600]
    if separator == SPACES:
        cells = _split_at_spaces(line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    filled = [plain(cell) for cell in cells if cell.strip()]
    if len(cells) < 2 or not filled:
        return 0
    typed = [bool(_FIGURE.fullmatch(cell) or _MOMENT.fullmatch(cell)) for cell in filled]
    if separator == SPACES and (sum(typed) * 2 < len(typed) or _MOMENT.fullmatch(line)):
        return 0
    clean = sum(known or not _SPLIT_WRONGLY.search(cell) for known, cell in zip(typed, filled, strict=True))
    return (clean / len(filled)) ** 2 * (3 if any(typed) else 1) * (0.95 if separator == SPACES else 1)


def _commas_are_decimal(lines: list[str]) -> bool:
    """Whether lines such as `20,15` are one number each, or two. The header above them tells."""
    numeric = [bool(_COMMA_NUMBER.fullmatch(plain(line))) for line in lines]
    if not any(numeric):
        return False
    first = numeric.index(True)
    if sum(numeric) < 0.7 * (len(lines) - first):
        return False
    if first:
        names = next(csv.reader([lines[first - 1]], skipinitialspace=True))
        return len(names) == 1 or (len(names) == 2 and bool(canonical_unit(names[1])))
    if any(re.search(r",0\d", line) for line in lines):
        return True
    raise AmbiguousFile(
        _("Line 1, “%(text)s”, could be one number or two. Add a line above it that names each column.")
        % {"text": lines[0]},
        "separator",
    )


def _split_at_spaces(line: str) -> list[str]:
    """Words, but a sign stays with its number, and a bracketed unit, AM or PM with the word before."""
    cells: list[str] = []
    of_units = bool(_UNIT_AFTER_UNIT.search(line))
    for word in _WORDS.findall(line)[:MAX_COLUMNS]:
        if cells and _goes_on(cells[-1], word, of_units):
            cells[-1] += " " + word
        else:
            cells.append(word.strip('"'))
    return cells


def _goes_on(cell: str, word: str, of_units: bool) -> bool:
    if len(cell) == 1 and plain(cell) in ("+", "-"):
        return bool(re.fullmatch(r"[.,]?\d[^:/]*", word))
    if word[0] in "([°" and not _unclosed(cell):  # in a row of units, each stands alone
        return not (of_units or cell in ("s", "min", "h", "%"))
    return word in ("AM", "PM", "am", "pm") or _unclosed(cell)


def _unclosed(cell: str) -> bool:
    return len(cell) < 40 and cell.count("(") + cell.count("[") > cell.count(")") + cell.count("]")


def trimmed(cells: Iterable[str]) -> list[str]:
    """The cells without their padding, and without the empty ones at the end."""
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row
