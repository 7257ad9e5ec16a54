"""Making a CID-keyed font, such as the Korean one, show in every PDF reader.

WeasyPrint writes glyph numbers where the PDF expects CIDs (ISO 32000-1 §9.7.4.2). A reader that keeps to
the standard looks them up in the font's charset, and finds another glyph or none. So the embedded font gets a
charset in which each glyph's CID is its number.
"""

import io
import struct
from collections.abc import Callable
from functools import wraps
from typing import Any

from fontTools.ttLib import TTFont
from fontTools.ttLib.tables.DefaultTable import DefaultTable

CFF = "CFF "


def with_glyph_numbers_as_cids(clean: Callable[..., None]) -> Callable[..., None]:
    """Wraps WeasyPrint's subsetting of a font, since it has no option for this."""

    @wraps(clean)
    def cleaned(font: Any, *arguments: Any) -> None:
        clean(font, *arguments)
        if font.type == "otf":
            font.file_content = _with_identity_charset(font.file_content)

    return cleaned


def _with_identity_charset(content: bytes) -> bytes:
    font = TTFont(io.BytesIO(content), recalcBBoxes=False, recalcTimestamp=False)
    if CFF not in font:
        return content
    top = font[CFF].cff.topDictIndex[0]
    if not hasattr(top, "ROS") or top.charset[-1] == f"cid{top.numGlyphs - 1:05}":
        return content
    # One range from CID 1 (Adobe Technical Note 5176, §13). It is no longer than the charset that it
    # overwrites, so no offset moves, and the thousands of empty glyphs need not be compiled again.
    left = top.numGlyphs - 2
    charset = struct.pack(">BHB", 1, 1, left) if left < 256 else struct.pack(">BHH", 2, 1, left)
    table, start = bytearray(font.reader[CFF]), top.rawDict["charset"]
    table[start : start + len(charset)] = charset
    font[CFF] = DefaultTable(CFF)
    font[CFF].data = bytes(table)
    font.save(saved := io.BytesIO())
    return saved.getvalue()
