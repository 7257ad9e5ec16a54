"""Making Thai text copy right from a PDF. Its glyphs and characters are not one to one."""

import re
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import pydyf
from fontTools.ttLib import TTFont

from certificates.document import fonts

THAI = re.compile("[\u0e00-\u0e7f]")
# Sarabun's shortened letters. Its other variants have their characters' codes in their names.
VARIANTS = {"yoYing": "ญ", "doChada": "ฎ", "toPatak": "ฏ", "thoThan": "ฐ", "loChula": "ฬ"}
NIKHAHIT = "\u0e4d"


def with_copyable_text(draw_line: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps WeasyPrint's drawing of a line, since it has no option for this."""

    @wraps(draw_line)
    def draw(stream: Any, box: Any, *arguments: Any) -> Any:
        if not THAI.search(box.text):
            return draw_line(stream, box, *arguments)
        stream.begin_marked_content("Span", pydyf.Dictionary({"ActualText": pydyf.String(box.text)}))
        emojis = draw_line(stream, box, *arguments)
        stream.end_marked_content()
        # Some readers ignore /ActualText. For them, each glyph must stand for its own characters, and not
        # for those of the syllable that it was first seen in.
        characters = _characters()
        for font in stream._fonts.values():
            if font.family == "Sarabun":
                font.to_unicode.update(
                    {glyph: characters[glyph] for glyph in characters.keys() & font.to_unicode}
                )
        return emojis

    return draw


@cache
def _characters() -> dict[int, str]:
    """By glyph number, which is the same in each of Sarabun's weights."""
    with TTFont(fonts.bundled()[0], lazy=True) as font:
        named = {name: chr(code) for code, name in font.getBestCmap().items() if THAI.match(chr(code))}
        found = {
            glyph: named.get(name) or _of_variant(name) for glyph, name in enumerate(font.getGlyphOrder())
        }
    return {glyph: text for glyph, text in found.items() if text}


def _of_variant(name: str) -> str:
    letters = (
        [chr(int(code, 16)) for code in re.findall("0E[0-7][0-9A-F]", name)]
        if name.startswith("uni0E")
        else []
    )
    # The ring of sara am is drawn before a tone mark, but typed after it.
    return "".join(sorted(letters, key=NIKHAHIT.__eq__)) or VARIANTS.get(name.partition("thai")[0], "")
