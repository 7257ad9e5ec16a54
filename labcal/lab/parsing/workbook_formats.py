"""What an .xlsx sheet shows in place of a bare number: 000582, SN-0582, 0.5%, 2 years, #N/A.

calamine gives values only. This runs in the workbook's own process, and so imports nothing of labcal.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from xml.etree import ElementTree

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|[0#?][0#?,.]*)|(.)', re.IGNORECASE)
_PLACE = re.compile(r"([A-Z]+)([0-9]+)")


def shown(number: str, code: str) -> str | None:
    """With the zeros and words that the format adds, but never rounded. None if it adds none.

    >>> shown("582", "000000"), shown("582", '"SN-"00-000'), shown("0.005", "0.0%"), shown("1.25", "0.0")
    ('000582', 'SN-00-582', '0.5%', None)
    """
    tokens = _TOKEN.findall(code.partition(";")[0])
    places = [digits for _quoted, _escaped, digits, _other in tokens if digits]
    others = "".join(other for *_rest, other in tokens)
    value = Decimal(f"{float(number):.15g}")
    if not places or re.search("[ymdhse@?]", others, re.IGNORECASE) or abs(value) >= 10**15:
        return None
    value = value.scaleb(2 * others.count("%"))
    text = f"{abs(value):f}"
    parts = [text]
    if text.isdigit() and all(re.fullmatch("[0#]+", each) for each in places):
        text, parts = text.zfill("".join(places).count("0")), []
        for each in reversed(places[1:]):
            text, parts = text[: -len(each)], [text[-len(each) :], *parts]
        parts.insert(0, text)
    elif len(places) > 1:
        return None
    elif "." in text:  # a serial number 12.10 is not 12.1
        whole, _point, decimals = text.partition(".")
        parts = [f"{whole}.{decimals.ljust(places[0].partition('.')[2].count('0'), '0')}"]
    words = "".join(parts.pop(0) if digits else a + b + c for a, b, digits, c in tokens).strip()
    return None if words == f"{abs(value):f}" else "-" * (value < 0) + words


def shown_cells(data: bytes, title: str) -> dict[int, dict[int, str]]:
    """By row and column, both from 0. Empty for any other kind of workbook."""
    if not is_xlsx(data):
        return {}
    book = zipfile.ZipFile(io.BytesIO(data))
    codes = _codes(book)
    cells: dict[int, dict[int, str]] = {}
    for row, column, cell in _cells(book, title):
        value, kind = cell.findtext("{*}v"), cell.get("t", "n")
        code = codes.get(cell.get("s", "0")) if kind == "n" else None
        if text := (value if kind == "e" else value and code and shown(value, code)):
            cells.setdefault(row, {})[column] = text
    return cells


def is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


def _part(book: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(book.read(name) if name in book.namelist() else "<none/>")


def _codes(book: zipfile.ZipFile) -> dict[str, str]:
    """Each style's number format."""
    styles = _part(book, "xl/styles.xml")
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {each.get("numFmtId", ""): each.get("formatCode", "") for each in own}
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): codes.get(each.get("numFmtId", ""), "") for index, each in formats}


def _cells(book: zipfile.ZipFile, title: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    sheets = _part(book, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == title)
    key = next(value for name, value in sheet.items() if name.endswith("}id"))
    links = {each.get("Id"): each.get("Target", "") for each in _part(book, "xl/_rels/workbook.xml.rels")}
    row = -1
    for _event, element in ElementTree.iterparse(book.open(posixpath.join("xl", links[key]).lstrip("/"))):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            place = _PLACE.fullmatch(cell.get("r", ""))
            letters = enumerate(reversed(place[1])) if place else ()
            column = sum((ord(c) - 64) * 26**n for n, c in letters) - 1 if place else column + 1
            yield row, column, cell
        element.clear()
