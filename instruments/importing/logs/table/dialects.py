"""Settles how a file's lines become cells, by which way accounts for the most of them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import Kind, Row, kind_of
from instruments.importing.logs.table.alignment import Record
from instruments.importing.logs.table.labelled import relabelled
from labcal.lab.parsing.characters import shortened
from labcal.lab.parsing.errors import AmbiguousFile, FileError
from labcal.lab.parsing.separators import (
    ONE_COLUMN,
    SEPARATORS,
    SPACES,
    find_separator,
    lines_of,
    split,
    trimmed,
)
from labcal.lab.parsing.tables import Sheet
from labcal.lab.parsing.units import canonical_unit
from labcal.metrology.translation import gettext as _

_HEAD_ROWS, _HEAD_CELLS, _SAMPLE = 1500, 150_000, 40
# IEEE 488.2: #, how many digits the length has, and the length.
_BLOCK = re.compile(
    "(?:^|(?<=[\r\n]))#(?:0|" + "|".join(rf"{n}(\d{{{n}}})" for n in range(1, 10)) + r")(?=[-+\d])"
)


def one_row_a_line(sheet: Sheet) -> Sheet:
    """A workbook's rows are its lines, even where a cell has several."""
    if sheet.encoding or '"' not in sheet.text:
        return sheet
    rows = ([" ".join(cell.replace('"', "″").split()) for cell in cells] for _line, cells in sheet.records())
    return replace(sheet, text="".join("\t".join(row) + "\n" for row in rows))


def unwrapped(sheet: Sheet) -> Sheet | None:
    """A spreadsheet that expected another separator puts each whole line in one cell."""
    if any(len(trimmed(cells)) > 1 for _line, cells in islice(sheet.records(), _HEAD_ROWS)):
        return None
    text = "".join("".join(cells) + "\n" for _line, cells in sheet.records())
    return Sheet(sheet.title, text, find_separator(text), sheet.encoding or "utf-8")


def settle(sheet: Sheet, *, given: bool, skipped: int, account: Account) -> tuple[Sheet, list[Record]]:
    """The sheet as it is to be split, line for line, and its first rows below the `skipped` lines too.

    `given` says that a person chose its separator.
    """
    if sheet.encoding is None:
        return sheet, list(_head(sheet, skipped))
    lines = _first_lines(sheet.text, skipped)
    if _has_block_prefixes(lines):
        text = _BLOCK.sub("", sheet.text)
        sheet = replace(sheet, text=text, separator=sheet.separator if given else find_separator(text))
        lines = _first_lines(text, skipped)
    figures = [line for line in lines if re.search(r"\d", line)]
    if labelled := relabelled(sheet.text, figures[len(figures) // 3 if len(figures) > 12 else 0 :]):
        sheet = replace(sheet, text=labelled.text, separator="\t")
        rows = [record for record in _head(sheet, skipped) if len(record.cells) > 1]
        return sheet, [Record(0, labelled.names, len(labelled.names)), *rows]
    sample = figures[-_SAMPLE:]
    if not given and not re.match(r'\s*"?sep=', sheet.text[:100], re.IGNORECASE):
        sheet = replace(sheet, separator=_best_separator(sheet.separator, sample, lines))
    if sheet.separator == SPACES:
        _tell_of_dashes(sample, account)
    return sheet, list(_head(sheet, skipped))


def _first_lines(text: str, skipped: int) -> list[str]:
    lines = islice(lines_of(text), skipped, skipped + _HEAD_ROWS // 3)
    return [line.rstrip("\r\n") for line in lines if line.strip()]


def _head(sheet: Sheet, skipped: int) -> Iterator[Record]:
    """The first rows that hold anything: enough to get past any preamble."""
    lines = lines_of(sheet.text)
    rows = cells = 0
    for line, row in split(sheet.text, sheet.separator):
        words = next(lines) if sheet.separator == SPACES else ""
        if line > skipped - _HEAD_ROWS and (filled := trimmed(row)):
            yield Record(line, filled, len(row), words)
            rows, cells = rows + (line > skipped), cells + len(row) * (line > skipped)
            if rows >= _HEAD_ROWS or cells > _HEAD_CELLS:
                return


def _has_block_prefixes(lines: list[str]) -> bool:
    """Whether the lines that begin like a meter's block go on with a sign, or are as long as they say."""
    blocks = [(match, line[match.end() :]) for line in lines if (match := _BLOCK.match(line))]
    sound = sum(rest[0] in "+-" or abs(int(match[0][2:] or -9) - len(rest)) <= 2 for match, rest in blocks)
    return sound > 0.8 * len(blocks) and sound > 0


def _accounted(line: str, separator: str) -> Row | None:
    """The line's numbers, if every cell is a number, a time, a gap or a unit."""
    with suppress(FileError):
        cells = next(split(line, separator))[1]
        kinds = [kind_of(cell) for cell in cells]
        if all(
            kind is not Kind.TEXT or canonical_unit(cell) for cell, kind in zip(cells, kinds, strict=True)
        ):
            numbers = (cell for cell, kind in zip(cells, kinds, strict=True) if kind is Kind.NUMBER)
            return [re.sub(r"[^-\d]", "", cell) for cell in numbers] or None
    return None


def _best_separator(likeliest: str, sample: list[str], lines: list[str]) -> str:
    """A separator that accounts for most lines wins over one that doesn't. Between two that do, it asks."""
    read = {each: [_accounted(line, each) for line in sample] for each in (*SEPARATORS, ONE_COLUMN)}
    votes = {each: sum(map(bool, rows)) for each, rows in read.items()}
    best, enough = max(votes, key=votes.__getitem__), max(1, 0.6 * len(sample))
    if votes[best] < enough:
        return likeliest
    if votes[best] > 2 * votes[likeliest] or (likeliest == SPACES and best in "\t;|"):
        return best
    rivals = [
        line
        for line, by_commas, by_spaces in zip(sample, read[","], read[SPACES], strict=True)
        if by_commas and by_spaces and by_commas != by_spaces and len(by_spaces) > 1
    ]
    if likeliest not in (",", SPACES) or len(rivals) < enough:
        return likeliest
    first = next(index for index, line in enumerate(lines) if _accounted(line, likeliest))
    headed = [
        each for each in (",", SPACES) if first and _width(lines[first - 1], each) == _width(rivals[0], each)
    ]
    if len(headed) == 1:
        return headed[0]
    raise AmbiguousFile(
        _("“%(text)s” could be split at its commas or at its spaces. Choose the separator.")
        % {"text": shortened(rivals[0])},
        "separator",
    )


def _width(line: str, separator: str) -> int:
    return len(next(split(line, separator))[1])


def _tell_of_dashes(sample: list[str], account: Account) -> None:
    """Among spaces, a dash before a number may also be a gap, unless plus signs stand apart too."""
    dashed = [
        line for line in sample if re.search(r"(?:^|\s)[-−–] +[.,]?\d", line) and _accounted(line, SPACES)
    ]
    if dashed and not any(re.search(r"(?:^|\s)\+ +\d", line) for line in sample):
        account.note(
            _("A dash that stands apart was taken as the next number's minus sign, as in “%(text)s”.")
            % {"text": shortened(dashed[0], 60)}
        )
