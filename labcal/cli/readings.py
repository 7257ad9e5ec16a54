"""`labcal readings FILE`: print a readout's or logger's file as it would be imported."""

import json
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import datetime, time, timedelta
from pathlib import Path

from instruments.importing.logs.log import Log
from instruments.importing.logs.reader import read_log
from labcal.lab.parsing.errors import AmbiguousFile, FileError
from labcal.lab.parsing.separators import ONE_COLUMN, SPACES
from labcal.lab.parsing.tables import MAX_BYTES

_SEPARATORS = {"tab": "\t", "spaces": SPACES, "none": ONE_COLUMN}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a CSV, text or Excel file")
    parser.add_argument("--encoding", help="such as cp874; by default it is found")
    parser.add_argument(
        "--decimal-mark", choices=[".", ","], metavar="MARK", help="settles numbers like 1,234"
    )
    parser.add_argument("--sheet", help="a workbook's sheet; by default the longest with readings")
    parser.add_argument("--separator", help="a character, or tab, spaces or none; by default it is found")
    parser.add_argument("--heading-rows", type=int, metavar="N", help="the lines above the first readings")
    parser.add_argument("--time-column", type=int, metavar="N", help="counted from 1; 0 for none")
    parser.add_argument(
        "--unit",
        type=_unit,
        action="append",
        default=[],
        metavar="N=UNIT",
        help="a column's unit, such as 2=°C",
    )


def _unit(text: str) -> tuple[int, str]:
    number, equals, unit = text.partition("=")
    if not (equals and number.isdecimal()):
        raise ArgumentTypeError("give a column's number and its unit, such as 2=°C")
    return int(number), unit


def _times(log: Log) -> dict[str, object]:
    """The first row's date and time, and each row's seconds since then."""
    if log.seconds is None:
        return {"start": None, "seconds": None}
    midnight = log.day and datetime.combine(log.day, time(), log.zone)
    start = midnight and midnight + timedelta(seconds=float(log.seconds[0]))
    return {"start": start and start.isoformat(), "seconds": (log.seconds - log.seconds[0]).round(6).tolist()}


def run(arguments: Namespace) -> int:
    try:
        with arguments.file.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        log = read_log(
            data,
            arguments.file.name,
            encoding=arguments.encoding,
            decimal_mark=arguments.decimal_mark,
            sheet=arguments.sheet,
            separator=_SEPARATORS.get(arguments.separator, arguments.separator),
            heading_rows=arguments.heading_rows,
            time_column=arguments.time_column,
            units=dict(arguments.unit),
        )
    except OSError as error:
        print(f"{arguments.file}: {error.strerror}", file=sys.stderr)
        return 2
    except FileError as error:
        option = error.option.replace("_", "-") if isinstance(error, AmbiguousFile) else ""
        print(f"{arguments.file}: {error}" + (f" (--{option})" if option else ""), file=sys.stderr)
        return 2
    for notice in log.notices:
        print(notice, file=sys.stderr)
    # A column at a time, and in UTF-8 whatever the terminal's locale.
    out = sys.stdout.buffer
    for index, column in enumerate(log.columns):
        values = [None if math.isnan(value) else value for value in column.values.tolist()]
        text = json.dumps({"name": column.name, "unit": column.unit, "values": values}, ensure_ascii=False)
        out.write(((",\n  " if index else '{"columns": [\n  ') + text).encode())
    out.write(f"\n], {json.dumps(_times(log))[1:]}\n".encode())
    out.flush()
    return 0
