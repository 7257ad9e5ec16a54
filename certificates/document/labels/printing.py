"""Labels as a PDF. Each is worded from its document's frozen content, in that document's first language."""

from collections.abc import Iterable
from itertools import groupby

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from certificates import codes
from certificates.content import Content
from certificates.document import KINDS
from certificates.document.editions import languages
from certificates.document.labels.stocks import Stock
from certificates.document.layout import printable
from certificates.document.markup import qr_code
from labcal.lab import formats
from labcal.metrology.worksheet.data import JsonObject

# In mm: the blank edge, which is also the QR code's quiet zone; the largest QR code and lettering.
MARGIN, LARGEST_QR, LARGEST_TYPE = 1.8, 22, 3.4
# The number, and the laboratory's name in up to two small lines.
HEAD_LINES = 2.5
# In em.
LINE_HEIGHT, CHARACTER_WIDTH, HANGUL_WIDTH = 1.3, 0.56, 1.0


def labels_pdf(contents: Iterable[Content], stock: Stock, *, first_place: int = 0, copies: int = 1) -> bytes:
    """`first_place` skips the labels already taken from a sheet."""
    from certificates.document.typesetting import typeset

    labels = [label for content in contents for label in [_label(content, stock)] * copies]
    placed = groupby(enumerate(labels, first_place), key=lambda each: each[0] // stock.places)
    pages = [[(label, *stock.corner(n % stock.places)) for n, label in page] for _page, page in placed]
    html = render_to_string("document/labels.html", {"pages": pages, "stock": stock, "margin": MARGIN})
    return typeset(html, sheet="labels")


def _label(content: Content, stock: Stock) -> JsonObject:
    facts, language = content["facts"], languages(content["language"])[0]
    with translation.override(language), formats.using(formats.Style(**facts["style"])):
        lines = _lines(content)
    qr_size = min(stock.height - 2 * MARGIN, 0.36 * stock.width, LARGEST_QR) if content["url"] else 0
    room = stock.width - 2 * MARGIN - (qr_size and qr_size + MARGIN)
    # Names may be cut short, but the lettering shrinks until every number and date fits.
    size = min(
        LARGEST_TYPE,
        (stock.height - 2 * MARGIN) / ((len(lines) + HEAD_LINES) * LINE_HEIGHT),
        room / max(_width(line) for line in (content["number"], *lines)),
    )
    return {
        "language": language,
        "laboratory": printable(facts["laboratory"]["name"]),
        "number": content["number"],
        "lines": lines,
        "qr": qr_code(content["url"]) if content["url"] else "",
        "qr_size": qr_size,
        "room": room,
        "size": size,
    }


def _lines(content: Content) -> list[str]:
    item, verified = content["facts"]["item"], KINDS[content["kind"]].verification
    done = _("Verified %(day)s") if verified else _("Calibrated %(day)s")
    due = _("Valid until %(day)s") if verified else _("Due %(day)s")
    lines = [
        printable(item["serial_number"] or item["asset_number"]),
        content["stamp"] and _("Stamp %(number)s") % {"number": content["stamp"]},
        done % {"day": formats.day(content["calibrated_on"])},
        content["due_on"] and due % {"day": formats.day(content["due_on"])},
        not content["url"] and codes.grouped(content["code"]),
        content["facts"]["demo"] and _("DEMONSTRATION"),
    ]
    return [line for line in lines if line]


def _width(line: str) -> float:
    return sum(HANGUL_WIDTH if character >= "\u3000" else CHARACTER_WIDTH for character in line)
