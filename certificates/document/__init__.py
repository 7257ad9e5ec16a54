"""The certificate itself.

`gather` copies the facts out of the live record. `compose` turns facts into content, which holds every
printed word. `render_pdf` and `dcc_xml` read only that content.
"""

from certificates.document.changes import Difference, differences
from certificates.document.completeness import missing_items
from certificates.document.composing import compose
from certificates.document.dcc import dcc_xml
from certificates.document.document_kinds import KINDS, Kind
from certificates.document.gathering import gather
from certificates.document.pdf import render_pdf
from certificates.document.procedures import kinds
from certificates.document.subject import Amendment, Issue

__all__ = [
    "KINDS",
    "Amendment",
    "Difference",
    "Issue",
    "Kind",
    "compose",
    "dcc_xml",
    "differences",
    "gather",
    "kinds",
    "missing_items",
    "render_pdf",
]
