import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from certificates.models import Certificate
from instruments.importing.services.log_files import SHORT
from instruments.register.models import Equipment
from tests.certificates.test_browser import acknowledge, downloaded_text, press
from tests.fixtures.browser import serious_violations, sign_in
from tests.fixtures.laboratory import PASSWORD, make_instrument, make_item
from tests.fixtures.sessions import join_run, prepare_session
from tests.instruments.importing.test_readings import log_of
from tests.instruments.importing.test_register import PDF, TABLE

pytestmark = pytest.mark.browser
ERRORS = {"SN-701": 0.1, "SN-702": -0.25, "SN-703": 0.4}


def chosen(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


@pytest.mark.process
def test_a_logger_file_to_three_certificates(lab, serve_lab, page):
    owners = zip(ERRORS, (lab.acme, lab.borealis, lab.acme), strict=True)
    items = [make_item(lab, make_instrument(lab, owner, serial_number=serial)) for serial, owner in owners]
    first = prepare_session(lab, items[0])
    sessions = [first, *(join_run(lab, first, item) for item in items[1:])]
    probes = [(f"{102 + n} (C)", lambda t, e=e: f"{t + e:.2f}") for n, e in enumerate(ERRORS.values())]
    log = log_of(("101 (C)", lambda t: f"{t:.3f}"), *probes, every=0.3, wobble=0.004)
    assert len(log) > SHORT, "long enough for the worker to read it"
    server = serve_lab()

    sign_in(page, server.url, "tech")
    page.goto(server.url + first.get_absolute_url())
    page.get_by_role("link", name="Import readings").click()
    page.get_by_label("File", exact=True).set_input_files(chosen("scan.pdf", b"%PDF-1.7"))
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("alert")).to_contain_text("not a text or Excel file")
    assert serious_violations(page) == []
    page.get_by_label("File", exact=True).set_input_files(chosen("bath.csv", log))
    page.get_by_role("button", name="Preview").click()
    for index, label in enumerate(["Reference", *ERRORS]):
        page.get_by_label(label).select_option(f"{101 + index} (C)")
        expect(page.locator(f"#summary-3-{index}")).to_contain_text("°C")

    page.locator("#start-1").fill("25")
    page.keyboard.press("Enter")
    expect(page.locator("#course-1")).to_contain_text("09:25:00")
    page.evaluate("window.scrollTo(0, 0)")
    plot = page.evaluate("document.querySelector('#charts polygon').getBoundingClientRect().toJSON()")
    page.mouse.move(plot["x"] + plot["width"] * 50 / 150, plot["y"])
    page.mouse.down()
    page.mouse.move(plot["x"] + plot["width"] * 65 / 150, plot["y"], steps=3)
    page.mouse.up()
    expect(page.locator("#course-1")).to_contain_text(re.compile("09:(49:5|50:0)"))
    assert serious_violations(page) == []
    page.get_by_role("button", name="Record the readings").click()
    expect(page.get_by_text("160 readings were recorded.")).to_be_visible()

    press(page, "Submit all that are ready")
    for session in sessions:
        page.goto(server.url + session.get_absolute_url())
        expect(page.get_by_text("In review").first).to_be_visible()
    sign_in(page, server.url, "reviewer")
    for session, (serial, error) in zip(sessions, ERRORS.items(), strict=True):
        page.goto(server.url + reverse("certificates:review", args=[session.pk]))
        acknowledge(page)
        page.get_by_label("Your password").fill(PASSWORD)
        press(page, "Approve and issue")
        expect(page.get_by_text("is approved, and issued as")).to_be_visible()
        page.goto(server.url + Certificate.objects.latest("pk").get_absolute_url())
        text = downloaded_text(page)
        assert [each for each in ERRORS if each in text] == [serial]
        assert all(f"{nominal + error:.2f}" in text for nominal in (50, 100))
    assert Certificate.objects.count() == 3


def test_the_register_is_checked_and_then_imported(lab, live_server, page):
    sign_in(page, live_server.url, "tech")
    page.get_by_role("link", name="Import", exact=True).click()
    page.get_by_label("Spreadsheet").set_input_files(chosen("old.csv", TABLE.replace("0.125", "?").encode()))
    page.get_by_label("Old certificates").set_input_files(chosen(PDF.name, PDF.content))
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_role("row", name="Line 3")).to_contain_text("is not a number")
    page.get_by_text("The columns").click()
    expect(page.get_by_text("True minus indicated.")).to_be_visible()
    page.get_by_label("Spreadsheet").set_input_files(chosen("old.csv", TABLE.encode()))
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_text("Ready to import")).to_be_visible()
    assert serious_violations(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Imported: Customers 1")).to_be_visible()
    page.goto(live_server.url + Equipment.objects.get(serial_number="007").get_absolute_url())
    expect(page.get_by_role("link", name="Download the imported PDF")).to_be_visible()
    assert serious_violations(page) == []
