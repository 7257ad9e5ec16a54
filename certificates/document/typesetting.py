"""WeasyPrint, held to the product's own assets. It is large, so import this module only to print."""

import os
import tempfile
import threading
from collections.abc import Mapping
from functools import cache
from typing import Any

import pydyf
import weasyprint
from django.conf import settings
from weasyprint.draw import text as drawing
from weasyprint.pdf.fonts import Font
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from certificates.document import fonts
from certificates.document.fonts import cid, thai

Pictures = Mapping[str, tuple[bytes, str]]

# Pango's font map serves one thread at a time.
_turn = threading.Lock()
drawing.draw_first_line = thai.with_copyable_text(drawing.draw_first_line)
Font.clean = cid.with_glyph_numbers_as_cids(Font.clean)


class OwnAssets(URLFetcher):
    """Hands out the pictures that it was given, as bytes and media type, and opens no file or connection."""

    def __init__(self, pictures: Pictures) -> None:
        super().__init__(allowed_protocols=(), fail_on_errors=True)
        self.pictures = pictures

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        if url not in self.pictures:
            raise ValueError(f"{url} is not one of the document's own assets")
        body, media_type = self.pictures[url]
        return URLFetcherResponse(url, body, {"Content-Type": media_type})


def typeset(html: str, *, sheet: str, pictures: Pictures | None = None, **options: Any) -> bytes:
    """`sheet` names a style sheet in static/print, and `options` are WeasyPrint's."""
    with _turn:
        return weasyprint.HTML(string=html, url_fetcher=OwnAssets(pictures or {})).write_pdf(
            stylesheets=[style_sheet(sheet)],
            font_config=font_configuration(),
            finisher=_list_attachments_once,
            **options,
        )


@cache
def style_sheet(name: str) -> weasyprint.CSS:
    source = (settings.ASSETS / "static" / "print" / f"{name}.css").read_text(encoding="utf-8")
    return weasyprint.CSS(string=source, url_fetcher=OwnAssets({}))


@cache
def font_configuration() -> FontConfiguration:
    with tempfile.NamedTemporaryFile("w", suffix=".conf", encoding="utf-8") as file:
        file.write(fonts.configuration())
        file.flush()
        before = os.environ.get("FONTCONFIG_FILE")
        os.environ["FONTCONFIG_FILE"] = file.name
        try:
            return FontConfiguration()
        finally:
            del os.environ["FONTCONFIG_FILE"]
            if before is not None:
                os.environ["FONTCONFIG_FILE"] = before


def _list_attachments_once(_document: Any, pdf: Any) -> None:
    """WeasyPrint names each twice among the associated files."""
    if "AF" in pdf.catalog:
        pdf.catalog["AF"] = pydyf.Array(dict.fromkeys(pdf.catalog["AF"]))
