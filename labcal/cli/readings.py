"""`labcal readings FILE`: print a readout's or logger's file as it would be imported."""

import json
import math
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from instruments.importing.logs.reader import read_log
from labcal.lab.parsing.errors import AmbiguousFile, FileError
from labcal.lab.parsing.tables import MAX_BYTES


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a CSV, text or Excel file")
    parser.add_argument("--encoding", help="such as cp874; by default it is found")
    parser.add_argument(
        "--decimal-mark", choices=[".", ","], metavar="MARK", help="settles numbers like 1,234"
    )
    parser.add_argument("--sheet", help="a workbook's sheet; by default the longest with readings")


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
    out.write(b"\n]}\n")
    out.flush()
    return 0
