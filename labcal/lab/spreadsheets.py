"""Lists as CSV and Excel files, in which text stays text and numbers stay numbers."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[Any]]

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_TITLE_LENGTH = 31
_EXCEL_ROWS = 1_048_576


def to_csv(header: Sequence[Any], rows: Rows) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that could run as a formula gets a leading apostrophe.

    Give numbers as int, float or Decimal: the string "-0.5" is text.
    """
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return out.getvalue().encode("utf-8-sig", errors="replace")


def to_xlsx(sheets: Mapping[str, tuple[Sequence[Any], Rows]]) -> bytes:
    """A workbook with a sheet for each title. A Decimal shows the decimals that it has."""
    import xlsxwriter  # Megabytes that a laboratory at rest need not hold.

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "remove_timezone": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        shown_as = cache(lambda pattern: book.add_format({"num_format": pattern}))
        titles: set[str] = set()
        for title, (header, rows) in sheets.items():
            sheet = book.add_worksheet(_sheet_title(str(title), titles))
            for column, name in enumerate(header):
                sheet.write_string(0, column, str(name), bold)
            for line, row in enumerate(rows, 1):
                if line >= _EXCEL_ROWS:
                    raise ValueError(f"A sheet holds at most {_EXCEL_ROWS} rows: export this list as CSV.")
                for column, value in enumerate(row):
                    if isinstance(value, date):
                        pattern = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
                        sheet.write_datetime(line, column, value, shown_as(pattern))
                    elif _is_number(value):
                        sheet.write_number(line, column, float(value), shown_as(_number_pattern(value)))
                    elif isinstance(value, bool):
                        sheet.write_boolean(line, column, value)
                    elif value is not None and str(value):
                        sheet.write_string(line, column, str(value), shown_as("@"))
            sheet.freeze_panes(1, 0)
            sheet.autofit(400)
    return out.getvalue()


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool) and math.isfinite(value)


def _number_pattern(value: float | Decimal) -> str:
    places = -int(value.as_tuple().exponent) if isinstance(value, Decimal) else 0
    return "0." + "0" * places if 0 < places <= 15 else "General"


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if _is_number(value):
        return f"{value:f}" if isinstance(value, Decimal) else str(value)
    text = value.isoformat(" ", "seconds") if isinstance(value, datetime) else str(value)
    return "'" + text if _FORMULA.match(text) else text


def _sheet_title(title: str, taken: set[str]) -> str:
    """The nearest title that Excel allows and that no other sheet has."""
    base = _NOT_IN_TITLES.sub(" ", title)[:_TITLE_LENGTH].strip("' ") or "Sheet"
    title, count = base, 1
    while title.lower() in taken:
        count += 1
        title = f"{base[: _TITLE_LENGTH - 6]} ({count})"
    taken.add(title.lower())
    return title
