"""One attempt to read a file with a person's choices: the log, or why not and the lines to look at."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, TypedDict

from django.utils.translation import gettext as _

from instruments.importing.logs.log import Log
from instruments.importing.logs.packing import pack
from instruments.importing.logs.reader import read_log
from instruments.importing.readings.choices import Choices
from instruments.importing.readings.fingerprints import Opening
from labcal.lab.parsing.encodings import decode
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.separators import lines_of
from labcal.lab.parsing.tables import read_sheets
from labcal.lab.parsing.units import canonical_unit
from labcal.lab.parsing.workbooks import is_workbook

FIRST_LINES, LAST_LINES, LONGEST_LINE = 30, 10, 500


class Attempt(TypedDict, total=False):
    """Fields of a `ParsedLog`."""

    packed: bytes
    fingerprint: str
    refusal: str
    question: str
    lines: list[tuple[int, str]]


def attempt(
    content: bytes,
    name: str,
    choices: Choices,
    opening: Opening,
    progress: Callable[[float], None] = lambda done: None,
) -> Attempt:
    try:
        log = _read(content, name, choices, progress)
    except FileError as error:
        question = getattr(error, "option", "")
        return {"refusal": str(error), "question": question, "lines": _ends(content, choices)}
    return {"packed": pack(log), "fingerprint": opening.fingerprint(log.layout.heading_rows)}


def _read(content: bytes, name: str, choices: Choices, progress: Callable[[float], None]) -> Log:
    others: dict[str, Any] = {key: value for key, value in choices.items() if key != "units"}
    units = {int(number): unit for number, unit in choices.get("units", {}).items()}
    log = read_log(content, name, units=units or None, progress=progress, **others)
    overruled = []
    if units:
        # Only a reading without the chosen units shows what the file itself says.
        with suppress(FileError):
            overruled = [
                _("The file gives “%(name)s” in %(stated)s, but %(unit)s was chosen.")
                % {"name": column.name, "stated": column.unit, "unit": units[column.number]}
                for column in read_log(content, name, progress=lambda done: progress(1), **others).columns
                if column.unit
                and column.number in units
                and (canonical_unit(column.unit) or column.unit) != units[column.number]
            ]
    return replace(log, notices=(*log.notices, *overruled))


def _ends(content: bytes, choices: Choices) -> list[tuple[int, str]]:
    """The first and last lines with their numbers. None, if the file is neither text nor a workbook."""
    try:
        if is_workbook(content):
            sheets = read_sheets(content)
            text = max(sheets, key=lambda each: (each.title == choices.get("sheet"), len(each.text))).text
        else:
            text = decode(content, choices.get("encoding")).text
        if not text.strip() or text.lstrip().startswith("<"):
            return []
        lines = enumerate(lines_of(text), 1)
        ends = [*islice(lines, FIRST_LINES), *deque(lines, LAST_LINES)]
    except FileError:
        return []
    return [(number, line.rstrip("\r\n").replace("\0", "")[:LONGEST_LINE]) for number, line in ends]
