import subprocess

import pytest

from certificates.services import sending, status
from instruments.register.services.customers import save_contact
from instruments.register.services.jobs import dispatch
from labcal.lab import files
from labcal.lab.models import OutgoingMail
from tests.certificates.brief import make_certificate
from tests.fixtures.boxes import receive_box, submit_run
from tests.fixtures.certificates import amend, approve_all, rendered


@pytest.fixture
def blank_pdfs(monkeypatch):
    """Typesetting takes a second a document, and has no bearing on who is told."""
    monkeypatch.setattr("certificates.document.render_pdf", lambda content: content["number"].encode())


def pages_of(pdf):
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout
    return text.decode().split("\f")[:-1]


def test_one_email_and_one_pdf_hold_the_whole_job(lab, client_of):
    items = receive_box(lab, 2)
    second, first = (approve_all(lab, each)[0] for each in submit_run(lab, items)[::-1])
    client, url = client_of(lab.tech), f"/jobs/{items[0].job_id}/print/"
    first = rendered(first)
    assert not OutgoingMail.objects.exists()
    assert f"Still being made: {second.number}" in client.get(url, follow=True).text

    second = rendered(second)
    sending.sweep()
    mail = OutgoingMail.objects.get()
    assert mail.body.index(first.number) < mail.body.index(second.number)
    assert f"/certificates/?job={first.job_id}" in mail.body and "PO-7" in mail.body

    one, other = (pages_of(files.read(each.rendition.pdf)) for each in (first, second))
    assert pages_of(client.get(url).content) == one + other
    blank = [""] * (len(one) % 2)
    assert pages_of(client.get(url, {"sides": 2}).content) == one + blank + other + blank
    status.withdraw(actor=lab.reviewer, certificate=first, reason="The wrong probe")
    assert pages_of(client.get(url).content) == other


def test_staff_send_what_is_ready_and_the_rest_follows(lab, blank_pdfs, client_of, api_of):
    one, other = submit_run(lab, receive_box(lab, 2))
    first, job = rendered(approve_all(lab, one)[0]), one.item.job
    sending.sweep()
    assert not OutgoingMail.objects.exists()
    assert "E-mail the 1 that is ready now" in client_of(lab.tech).get(job.get_absolute_url()).text

    assert (
        f"E-mailed to {lab.customer.email}"
        in client_of(lab.tech).post(f"/jobs/{job.pk}/send/", follow=True).text
    )
    assert api_of(lab.tech).post(f"/api/v1/jobs/{job.pk}/send/").status_code == 400
    second = rendered(approve_all(lab, other)[0])
    early, late = OutgoingMail.objects.order_by("pk")
    assert first.number in early.body and second.number in late.body and first.number not in late.body


def test_a_job_that_ends_with_an_uncalibrated_item_is_announced(lab, blank_pdfs, client_of):
    done, broken = receive_box(lab, 2)
    certificate = rendered(make_certificate(lab, done))
    client, url = client_of(lab.tech), f"/jobs/{done.job_id}/dispatch-note/"
    box, staying = client.get(url).text.split("Still at the laboratory")
    assert certificate.number in box and "P-02" not in box and "P-02" in staying

    dispatch(actor=lab.tech, items=[broken], note="The cable is cut")
    sending.sweep()
    assert certificate.number in OutgoingMail.objects.get().subject
    assert "The cable is cut" in client.get(url).text and "Returned uncalibrated" in client.get(url).text


def test_an_amendment_does_not_wait_for_the_rest_of_the_job(lab, blank_pdfs):
    old = rendered(make_certificate(lab, receive_box(lab, 2)[0]))
    new = rendered(amend(lab, old, {"item.serial_number": "A-17"})[0])
    assert f"{new.number} replaces {old.number}" in OutgoingMail.objects.get().subject


def test_a_customer_with_nobody_to_tell_is_told_once_there_is_somebody(lab, blank_pdfs, client_of):
    contact = save_contact(actor=lab.tech, contact=lab.acme.contacts.get(), notified=False)
    job = rendered(make_certificate(lab)).job
    assert "No contact of this customer" in client_of(lab.tech).get(job.get_absolute_url()).text
    save_contact(actor=lab.tech, contact=contact, notified=True)
    sending.send_now(actor=lab.tech, job=job)
    assert OutgoingMail.objects.get().recipient == contact.email
