"""The laboratory's choices of how a document looks."""

import pytest
from django.core.exceptions import ValidationError

from certificates import document
from certificates.document.appearance import FIRST_RELEASE
from certificates.document.markup import document_html
from certificates.document.typesetting import typeset
from certificates.review import Review
from certificates.services.approving import approve
from labcal.lab import audit
from labcal.lab.models import Laboratory
from labcal.lab.service import Conflict
from labcal.lab.services.laboratory import change_laboratory
from labcal.lab.services.people import set_signature
from labcal.lab.uploads import Upload
from tests.certificates.brief import make_submitted
from tests.certificates.document.test_pdf import picture
from tests.fixtures.certificates import amend, approve_all, seen_of
from tests.fixtures.documents import facts_of, issued, pdf_pages, pdf_report, thermometer_worksheet, visit
from tests.fixtures.laboratory import PASSWORD
from tests.labcal.lab.pages.test_settings import picture as upload

JUDGED = {"tolerance": {"offset": "0.2"}}


def content_of(nominals=(0, 50, 100), changes=None, **choices):
    sheet = thermometer_worksheet([visit(each) for each in nominals], instrument=JUDGED)
    return issued(facts_of(sheet, **changes or {}) | {"appearance": FIRST_RELEASE | choices})


def pages_of(content):
    return pdf_pages(typeset(document_html(content), sheet="certificate"), "-raw")


def test_the_compact_layout_prints_every_word_on_one_page(settings):
    settings.LABCAL_URL = "https://lab.example"
    full, compact = (content_of(layout=layout, prints_charts=False) for layout in ("full", "compact"))
    (page,) = pages_of(compact)
    printed = set(page.split())
    assert {word for word in " ".join(pages_of(full)).split() if not {word, f"{word},"} & printed} == set()
    assert "Examplex R-25, R-77" in page
    assert document.dcc_xml(compact) == document.dcc_xml(full)


def test_a_chart_and_a_second_language_take_two_pages_with_the_signatures_on_the_first():
    first, _second = pages_of(content_of(range(0, 80, 10), {"language": "th+en"}, layout="compact"))
    assert "Revi Sample" in first and "7K3M" in first


def test_long_texts_flow_on_and_lose_nothing():
    notes = {"adjustment": "Adjusted.\n" * 190, "remarks": "Remark " * 280}
    pages = pages_of(
        content_of((0,), {"session": notes, "customer": {"address": "Lane\n" * 99}}, layout="compact")
    )
    text = " ".join(pages)
    assert [text.count(word) for word in ("Adjusted.", "Remark ", "Lane", "Revi Sample")] == [190, 280, 99, 1]


@pytest.mark.parametrize(
    ("nominals", "wanted", "drawn"), [((0,), True, 0), ((0, 9), True, 1), ((0, 9), False, 0)]
)
def test_a_chart_needs_two_points(nominals, wanted, drawn):
    assert document_html(content_of(nominals, prints_charts=wanted)).count("<figure>") == drawn


def test_the_method_is_printed_once_and_the_dcc_has_all():
    content = content_of(
        changes={"method": {"description": "Our own words."}}, standing_notes="<b>Keep</b> dry."
    )
    html, xml = document_html(content), document.dcc_xml(content).decode()
    assert "was compared with" not in html and "was compared with" in document_html(content_of())
    assert all(words in html and words in xml for words in ("Our own words.", "&lt;b&gt;Keep&lt;/b&gt; dry."))
    assert "was compared with" in xml


@pytest.mark.parametrize("colour", ["#777777", "#ffff00", "red", "#000;x:"])
def test_an_unreadable_colour_is_refused(lab, colour):
    """WCAG's palest grey for text on white is #767676."""
    change_laboratory(actor=lab.manager, accent_colour="#767676")
    with pytest.raises(ValidationError, match="accent_colour"):
        change_laboratory(actor=lab.manager, accent_colour=colour)


def test_the_choices_are_bound_by_the_approval_and_frozen(lab, tmp_path):
    for person, colour in ((lab.tech, "red"), (lab.reviewer, "blue")):
        set_signature(user=person, picture=Upload("mine.png", picture(colour), "image/png"))
    session = make_submitted(lab)
    seen = seen_of(session)
    change_laboratory(actor=lab.manager, layout="compact", accent_colour="#7a1f2b", prints_signatures=True)
    with pytest.raises(Conflict):
        approve(actor=lab.reviewer, session=session, seen=seen)
    assert Review(session).drafts["certificate"]["pictures"] == {}
    (certificate,) = approve_all(lab, session)
    content, signatures = (
        certificate.frozen.content,
        (lab.tech.signature.sha256, lab.reviewer.signature.sha256),
    )
    assert (content["pictures"]["technician-0"], content["pictures"]["approver"]) == signatures
    assert pdf_report("pdfimages", document.render_pdf(content), tmp_path, "-list").count(" rgb ") == 2

    change_laboratory(actor=lab.manager, **FIRST_RELEASE)
    set_signature(user=lab.tech, picture=None)
    (amended,) = amend(lab, certificate, {"item.model": "DT-2"})
    assert amended.frozen.content["pictures"] == content["pictures"]
    assert 'compact" style="--accent: #7a1f2b' in document_html(amended.frozen.content)


def test_a_signature_needs_its_owners_password(lab, client_of):
    client = client_of(lab.reviewer)
    for password, status in (("wrong", 404), (PASSWORD, 200)):
        client.post("/account/signature/", {"picture": upload(), "password": password})
        assert client.get("/account/signature/picture/").status_code == status


def test_the_preview_follows_the_form_and_saves_nothing(lab, client_of, tmp_path):
    client, url = client_of(lab.manager), "/laboratory/appearance/"
    chosen = {"layout": "compact", "accent_colour": "#7a1f2b", "standing_notes": "Keep it dry."}
    assert "Keep it dry." in client.post(url, chosen, headers={"HX-Request": "true"}).text
    pale = client.post(url, chosen | {"accent_colour": "#ffffff"}, headers={"HX-Request": "true"})
    assert "too pale" in pale.text and "<iframe" not in pale.text
    pdf = client.post(url, chosen | {"pdf": ""}).content
    assert all("all data are fictional" in page for page in pdf_pages(pdf, "-raw"))
    assert "does not contain any signatures" in pdf_report("pdfsig", pdf, tmp_path)
    assert Laboratory.current().layout == "full"
    client.post(url, chosen | {"seen": audit.version(lab.laboratory)})
    assert Laboratory.current().layout == "compact"
