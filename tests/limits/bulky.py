"""Inputs of a given size."""

import io
import json
import zipfile

from PIL import Image

from labcal.lab.spreadsheets import to_xlsx

MB = 2**20
SHEET = "xl/worksheets/sheet1.xml"


def worksheet(points=1, terms=1, days=1, size=0, **more):
    stated = [{"name": f"T{n}", "expanded": 0.02, "k": 2} for n in range(terms)]
    listed = [
        {"nominal": n, "unit": "°C", "date": f"{1900 + n % days}-03-02", "terms": stated} | more
        for n in range(points)
    ]
    sheet = {"format": 1, "procedure": "budget", "date": "2026-03-02", "points": listed}
    return json.dumps(sheet).encode().ljust(size)


def nested(levels):
    return b"[" * levels + b"1" + b"]" * levels


def picture(width, height):
    out = io.BytesIO()
    Image.new("1", (width, height)).save(out, "PNG", compress_level=1)
    return out.getvalue()


def log(rows, columns=1):
    header = ",".join(f"T{n} (°C)" for n in range(columns)) + "\n"
    lines = "".join(",".join([f"2.{n}"] * columns) + "\n" for n in (1, 3))
    return (header + lines * (rows // 2)).encode()


def workbook(*cells, padding=0):
    """A number in each of `cells`, and `padding` megabytes of spaces that pack to almost nothing."""
    out, plain = io.BytesIO(), zipfile.ZipFile(io.BytesIO(to_xlsx({"a": (["T"], [])})))
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name in set(plain.namelist()) - {SHEET}:
            packed.writestr(name, plain.read(name))
        with packed.open(SHEET, "w") as sheet:
            sheet.write(
                b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
            )
            for cell in cells:
                sheet.write(f'<row><c r="{cell}"><v>20.5</v></c></row>'.encode())
            for _ in range(padding):
                sheet.write(b" " * MB)
            sheet.write(b"</sheetData></worksheet>")
    return out.getvalue()


def entities():
    """A prolog in which `&e9;` stands for a thousand million words."""
    declared = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return f'<!DOCTYPE d [<!ENTITY e0 "word">{declared}]>'
