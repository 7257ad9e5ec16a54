"""The reviewer's, the customer's and the public's ways through, in Chromium."""

import base64
import subprocess

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from labcal.lab import files
from tests.certificates.brief import make_certificate, make_submitted
from tests.fixtures.browser import serious_violations, sign_in
from tests.fixtures.certificates import fresh
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.server import wait_until
from tests.fixtures.standards import make_standard

pytestmark = pytest.mark.browser


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def acknowledge(page):
    expect(page.get_by_role("heading", name="Approve", exact=True)).to_be_visible()
    for box in page.get_by_label("I have read this warning").all():
        box.check()


def downloaded_text(page):
    with page.expect_download() as download:
        press(page, "Download the PDF", "link")
    return subprocess.run(
        ["pdftotext", download.value.path(), "-"], capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.process
def test_from_review_to_the_customers_download(lab, serve_lab, page):
    session = make_submitted(lab, reference=make_standard(lab, drift_specification="0"))
    server = serve_lab()
    sign_in(page, server.url, "reviewer")
    press(page, str(session), "link")
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue")
    expect(page.get_by_text("Acknowledge each warning")).to_be_visible()
    assert serious_violations(page) == []

    acknowledge(page)
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    # The page finds out by itself that the worker has finished.
    expect(page.get_by_role("link", name="Download the PDF")).to_be_visible()
    number = Certificate.objects.get().number
    wait_until(lambda: f"{number} is ready" in server.output)

    sign_in(page, server.url, "customer")
    page.get_by_role("link", name=number, exact=True).click()
    text = downloaded_text(page)
    assert number in text and "Acme Example Foods" in text and "DRAFT" not in text
    assert serious_violations(page) == []


def test_a_batch_takes_one_password(lab, live_server, page):
    sessions = [make_submitted(lab) for _ in range(2)]
    sign_in(page, live_server.url, "reviewer")
    press(page, str(sessions[0]), "link")
    for session in sessions:
        expect(page.get_by_role("heading", level=1)).to_contain_text(str(session))
        acknowledge(page)
        press(page, "Add to my batch")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign your batch")
    assert not Certificate.objects.exists()
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("is approved, and issued as")).to_have_count(2)


def test_an_amendment_from_its_reason_to_the_new_pdf(lab, live_server, page):
    old = make_certificate(lab)
    sign_in(page, live_server.url, "tech")
    page.goto(live_server.url + old.get_absolute_url())
    page.get_by_role("link", name="Amend", exact=True).click()
    page.get_by_label("Reason").fill("The serial number was misread")
    press(page, "Start the amendment")
    press(page, "Correct names and details", "link")
    page.get_by_label("Serial number").fill("A-17")
    press(page, "Save")
    press(page, "Submit for review")
    expect(page.get_by_text("waiting for review")).to_be_visible()

    sign_in(page, live_server.url, "reviewer")
    press(page, "amended", "link")
    expect(page.locator(".differences tbody tr")).to_have_text(
        [f"Serial number{old.instrument.serial_number}A-17"]
    )
    acknowledge(page)
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue")
    text = downloaded_text(page)
    assert all(words in text for words in (f"replaces {old.number}", "A-17", "The serial number was misread"))
    page.get_by_role("link", name=old.number, exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Superseded")


def test_the_public_page_takes_a_typed_code_and_a_dropped_file(lab, live_server, page):
    certificate = fresh(make_certificate(lab))
    pdf = files.read(certificate.rendition.pdf)
    page.goto(f"{live_server.url}/v/")
    page.get_by_label("Code").fill(certificate.printed_code.lower())
    page.keyboard.press("Enter")
    expect(page.get_by_text("Valid", exact=True)).to_be_visible()
    assert serious_violations(page) == []

    dropped = page.evaluate_handle(
        """(text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], "a.pdf"));
            return transfer;
        }""",
        base64.b64encode(pdf).decode(),
    )
    page.dispatch_event("form.drop", "drop", {"dataTransfer": dropped})
    expect(page.get_by_text("Your file is genuine")).to_be_visible()
    page.set_input_files("#pdf", {"name": "a.pdf", "mimeType": "application/pdf", "buffer": pdf + b" "})
    press(page, "Check the file")
    expect(page.get_by_text("not one that this laboratory issued")).to_be_visible()
