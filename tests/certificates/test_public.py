import io

import pytest

from certificates import codes
from certificates.services.status import withdraw
from labcal.lab import files
from tests.certificates.brief import make_certificate
from tests.fixtures.certificates import amend, rendered


@pytest.mark.parametrize(
    "typed",
    [
        "7K2M-9QXA-04TD-HW1B",
        " 7k2m 9qxa o4td hwlb ",
        "7K2M–9QXA–O4TD–HWIB",
        "７Ｋ２Ｍ9QXA04TDHW1B",
        "๗K๒M-๙QXA-๐๔TD-HW๑B",
        "https://lab.example/v/7K2M9QXA04TDHW1B/",
    ],
)
def test_a_code_is_read_as_people_type_it(typed):
    assert codes.read_code(typed) == "7K2M9QXA04TDHW1B"


@pytest.mark.parametrize("typed", ["", "C-2026-0001", "7K2M-9QXA-04TD-HW1", "UUUU-UUUU-UUUU-UUUU", "ก" * 16])
def test_other_text_is_no_code(typed):
    assert codes.read_code(typed) is None


def test_the_page_shows_the_item_and_state_but_no_result_or_customer(client, issued_certificate):
    page = client.get("/v/", {"code": issued_certificate.printed_code.lower()}, follow=True).text
    assert all(words in page for words in (issued_certificate.number, issued_certificate.item, "Valid"))
    result = issued_certificate.frozen.result["points"][0]["reported"]
    assert not any(
        words in page for words in ("Acme", "Sample Street", "PO-1", result["expanded"], "/certificates/")
    )


def test_it_says_what_became_of_a_document_but_not_why(lab, client, issued_certificate):
    (new,) = amend(lab, issued_certificate, {"item.model": "DT-2"}, reason="A private matter")
    withdraw(actor=lab.manager, certificate=new, reason="A private matter")
    old_page, new_page = (client.get(f"/v/{each.code}/").text for each in (issued_certificate, new))
    assert "Superseded" in old_page and f"replaced by {new.number}" in old_page and new.code not in old_page
    assert "Withdrawn" in new_page
    assert "private" not in old_page + new_page


def test_a_pdf_is_checked_against_the_issued_bytes(lab, client, issued_certificate):
    pdf = files.read(rendered(issued_certificate).rendition.pdf)
    own, other = f"/v/{issued_certificate.code}/", f"/v/{make_certificate(lab).code}/"

    def check(url, content):
        return client.post(url, {"pdf": io.BytesIO(content)}).text

    assert "is genuine" in check(own, pdf)
    assert issued_certificate.number in check("/v/", pdf)
    assert "not this document" in check(other, pdf)
    for altered in (pdf[:999] + bytes([pdf[999] ^ 1]) + pdf[1000:], pdf + b"\n", b""):
        assert "not one that this laboratory issued" in check(own, altered)
    assert client.post(own).status_code == 400
    assert client.post(own, CONTENT_LENGTH=str(51 * 2**20)).status_code == 413


def test_guessing_is_limited_for_each_address(client, issued_certificate):
    assert {client.get(f"/v/{codes.new_code()}/").status_code for _ in range(30)} == {404}
    assert client.get(f"/v/{issued_certificate.code}/").status_code == 429
    assert client.get(f"/v/{issued_certificate.code}/", REMOTE_ADDR="127.0.0.2").status_code == 200
