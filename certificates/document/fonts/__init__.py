"""The fonts that documents are set in: the bundled ones, and any in the data folder's `fonts`."""

import unicodedata
from functools import cache
from importlib.resources import files
from pathlib import Path
from xml.sax.saxutils import escape

from django.conf import settings

BUNDLED = (
    ("fontpkg_sarabun", "files/Sarabun-Regular.ttf"),
    ("fontpkg_noto_sans", "files/NotoSans[wdth,wght].ttf"),
    ("pylopdf_fonts_ko", "NotoSansKR-Regular.otf"),
)


def bundled() -> list[Path]:
    return [Path(str(files(package))) / name for package, name in BUNDLED]


def own_folder() -> Path:
    return settings.DATA_FOLDER / "fonts"


def configuration() -> str:
    """For Fontconfig. It leaves out the machine's fonts, so that a document is the same on every machine."""
    folders = [*(path.parent for path in bundled()), own_folder()]
    listed = "".join(f"<dir>{escape(str(folder))}</dir>" for folder in folders)
    cache_folder = escape(str(settings.DATA_FOLDER / "cache" / "fonts"))
    return f'<?xml version="1.0"?><fontconfig>{listed}<cachedir>{cache_folder}</cachedir></fontconfig>'


def unprintable(text: str) -> list[str]:
    """The characters that no font has, and that would be printed as empty boxes."""
    left = {c for c in set(text) if not c.isascii() and unicodedata.category(c) not in ("Cf", "Zs")}
    for path in [*bundled(), *sorted(own_folder().glob("*.[oOtT][tT][fFcC]"))]:
        if left:
            left = {character for character in left if ord(character) not in _characters(path)}
    return sorted(left)


@cache
def _characters(path: Path) -> frozenset[int]:
    from fontTools.ttLib import TTFont, TTLibError

    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            return frozenset(font.getBestCmap() or ())
    except TTLibError:
        return frozenset()
