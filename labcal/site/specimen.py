"""A fictional certificate under the laboratory's own letterhead, to try its choices out on."""

import json
import re
from datetime import date, timedelta
from html import escape

from django.templatetags.static import static
from django.urls import reverse

from certificates import codes, document
from certificates.content import Content, Facts
from certificates.document.appearance import signatory
from certificates.document.gathering import OF_THE_ITEM, of_the_laboratory
from certificates.document.markup import document_html
from certificates.document.pdf import pictures
from labcal import __version__
from labcal.lab import canonical, clock
from labcal.lab.models import Laboratory, User
from labcal.metrology import PROCEDURES, evaluate
from labcal.metrology.worksheet.data import JsonObject

PICTURES = {"logo": "lab:logo", "mark": "lab:mark"}


def specimen(laboratory: Laboratory, user: User) -> Content:
    """`user` stands for both signatories. It is marked as a demonstration, and its code is nobody's."""
    today, person = clock.today(), signatory(user, signs=True)
    issue = document.Issue("0000", "0" * codes.LENGTH, today, person)
    return document.compose(_facts(laboratory, person, today), issue=issue)


def as_pdf(content: Content) -> bytes:
    """With no seal."""
    from certificates.document.typesetting import typeset

    return typeset(document_html(content), sheet="certificate", pictures=pictures(content))


def as_page(content: Content) -> str:
    """For a browser. The pages' security policy allows no inline style, so a script applies `data-style`."""
    sheets = "".join(
        f'<link rel="stylesheet" href="{escape(static(f"print/{name}.css"))}">'
        for name in ("certificate", "on-screen")
    )
    html = document_html(content).replace("</head>", f"{sheets}</head>").replace(' style="', ' data-style="')
    return re.sub(
        r'src="picture:([\w-]+)"',
        lambda found: f'src="{reverse(PICTURES.get(found[1], "lab:signature-picture"))}"',
        html,
    )


def _facts(laboratory: Laboratory, person: dict[str, str], today: date) -> Facts:
    worksheet = PROCEDURES.having("specimen")[0].part("specimen").worksheet(today)
    result = evaluate(worksheet).to_dict()
    for point in result["points"]:
        point["in_scope"] = True if laboratory.accreditation_number or laboratory.accreditation_mark else None
    item = {"description": "Digital thermometer", "serial_number": "EX-0001", "condition": "Good"}
    notes = dict.fromkeys(("place", "inspection", "departures", "adjustment", "remarks"), "")
    facts = {
        **of_the_laboratory(laboratory),
        "demo": True,
        "procedure": worksheet["procedure"],
        "engine_version": __version__,
        "worksheet": worksheet,
        "result": result,
        "language": laboratory.language,
        "customer": {"name": "Fictional Foods Co.", "address": "12 Sample Street", "contact": "C. Example"},
        "job": {"number": "0000", "order_number": "", "received_on": today, "due_date_months": None},
        "item": dict.fromkeys((*OF_THE_ITEM, "accessories"), "") | _example("DT-1") | item,
        "method": {"title": "Example method", "document_number": "EX-01", "revision": "1", "description": ""},
        "session": {**notes, "unit": "°C", "channels": [], "setup": worksheet["instrument"]},
        "technician": person,
        "standards": [
            {
                **_example("R-25", "Reference thermometer"),
                "function": "",
                "monitor": False,
                "certificate_number": "EX-17025",
                "issuer": "Example Metrology Institute",
                "due_on": today + timedelta(days=180),
            }
        ],
        "sources": [_example("B-5", "Stirred bath") | {"kind": worksheet["source"]["kind"]}],
    }
    return json.loads(canonical.dumps(facts))


def _example(model: str, description: str = "") -> JsonObject:
    return {"description": description, "maker": "Examplex", "model": model, "identity": "0001"}
