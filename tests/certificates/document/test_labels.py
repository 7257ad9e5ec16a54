import re

import pytest
from django.urls import reverse

from certificates.document.labels import stocks
from certificates.document.labels.printing import labels_pdf
from certificates.services.status import withdraw
from tests.fixtures.documents import (
    facts_of,
    issued,
    pdf_pages,
    pdf_report,
    pdf_text,
    qr_codes,
    thermometer_worksheet,
)


def content(**changes):
    return issued(facts_of(thermometer_worksheet(), **changes))


@pytest.mark.parametrize("stock", [stocks.SHEETS["a4-65"], stocks.roll(62, 29)])
def test_a_label_has_the_number_date_and_a_code_that_scans(settings, stock):
    settings.LABCAL_URL = "https://calibration.laboratory.example"
    pdf = labels_pdf([content()], stock)
    assert pdf_text(pdf).endswith("C-2026-0042 SN-123 Calibrated 2026-03-02")
    assert qr_codes(pdf, dpi=300) == ["https://calibration.laboratory.example/v/7K3M9QXD2HTB5RWE/"]


def test_a_due_date_if_asked_and_the_short_code_without_a_public_address(tmp_path):
    pdf = labels_pdf([content(job={"due_date_months": 6}, language="th+en")], stocks.roll(50, 25), copies=2)
    assert len(pages := pdf_pages(pdf)) == 2
    assert pages[0].endswith("สอบเทียบ 2026-03-02 ครบกำหนด 2026-09-02 7K3M-9QXD-2HTB-5RWE")
    assert re.search(r"Page size: +141\.7\d* x 70\.8", pdf_report("pdfinfo", pdf, tmp_path))


def test_a_used_sheet_is_finished_first():
    pdf = labels_pdf([content()], stocks.SHEETS["a4-21"], first_place=19, copies=3)
    assert [page.count("C-2026-0042") for page in pdf_pages(pdf)] == [2, 1]


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("a4-21", (7.21, 15.15), (139.29, 243.75)), ("letter-30", (4.7625, 12.7), (144.4625, 241.3))],
)
def test_corners_are_those_of_the_makers_sheets(name, first, last):
    sheet = stocks.SHEETS[name]
    assert (*sheet.corner(0), *sheet.corner(sheet.places - 1)) == pytest.approx((*first, *last))


def test_the_page_prints_only_certificates_in_force(lab, client_of, issued_certificate):
    client, url = client_of(lab.tech), f"{reverse('document:labels')}?job={issued_certificate.job_id}"
    form = {"stock": "a4-21", "certificates": issued_certificate.pk}
    assert issued_certificate.number in pdf_text(client.post(url, form).content)
    assert "This sheet has 21 labels" in client.post(url, form | {"start": 22}).text
    assert client_of(lab.customer).get(url).status_code == 403
    withdraw(actor=lab.reviewer, certificate=issued_certificate, reason="Wrong item")
    assert client.post(url, form).status_code == 400
    assert "no certificate in force" in client.get(url).text
