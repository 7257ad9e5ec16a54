"""From an empty folder to the customer's PDF, in Chromium, against `labcal serve`.

The laboratory is accredited and has two people, which is the longest way through the first steps.
"""

import re
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.fixtures.browser import Counted, sign_in
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.server import wait_until

pytestmark = [pytest.mark.browser, pytest.mark.process]

MOST_PAGES = 25
NEXT, ON = "Take the next step", "Save and go on"
TODAY = datetime.now(UTC).date()
# Reference, instrument, instrument, reference, twice. The instrument reads 0.050 above the reference.
READINGS = {t: [f"{t}.010", f"{t}.06", f"{t}.06", f"{t}.010"] * 2 for t in (0, 50)}


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"[name={name}]", str(value))


def accept_invitation(page, link):
    page.context.clear_cookies()
    page.goto(link)
    fill(page, password=PASSWORD, password_again=PASSWORD)
    press(page, "Save")
    expect(page.get_by_text("Your password is set")).to_be_visible()


def set_up_the_laboratory(manager, server):
    manager.goto(server.first_run_url)
    fill(
        manager, laboratory="Example Laboratory", address="1 Kelvin Road", name="Mana Sample", function="Head"
    )
    fill(manager, email="mana@lab.example", username="mana", password=PASSWORD, password_again=PASSWORD)
    manager.select_option("[name=time_zone]", "UTC")
    manager.check("[name=is_reviewer]")
    press(manager, "Create the laboratory")
    expect(manager.get_by_text("Nobody else could confirm")).to_be_visible()
    follow(manager, NEXT)
    fill(manager, accreditation_body="Example Accreditation Service", accreditation_number="CAL-0000")
    press(manager, ON)
    fill(manager, range_from=-40, range_to=200, expanded="0.02")
    press(manager, ON)
    fill(manager, name="Tek Sample", function="Technician", email="tek@lab.example", username="tek")
    press(manager, ON)
    press(manager, "Calibration of digital thermometers in a liquid bath")
    fill(manager, document_number="WI-01")
    press(manager, ON)


def enter_the_equipment(page):
    dates = {"date": TODAY - timedelta(30), "due": TODAY + timedelta(300)}
    fill(page, description="Reference PRT", serial_number="R-1", drift_specification="0,01")
    fill(page, certificate_number="EMI-77", issuer="Example Metrology Institute", k=2, **dates)
    fill(page, points="0\t0.020\t0.02\n50\t0.020\t0.02")
    page.check("[name=meaning][value=correction]")
    press(page, ON)
    page.check("[name=basis][value=report]")
    fill(page, description="Stirred bath", serial_number="B-1")
    fill(page, points="0\t0.01\t0.01\n50\t0.01\t0.01", **dates)
    expect(page.locator("#preview table")).to_be_visible()
    press(page, ON)


def receive_an_instrument(page):
    fill(page, name="Acme Example Foods", address="2 Sample Street")
    fill(page, contact="Cus Sample", email="cus@acme.example")
    page.check("[name=invite]")
    fill(page, description="Digital thermometer", maker="Examplex", model="DT-1", serial_number="SN-42")
    fill(page, sensor="Pt100", resolution="0.01", diameter=3)
    page.select_option("[name=tolerance]", "class")
    page.select_option("[name=tolerance_class]", "A")
    press(page, ON)
    fill(page, condition="Good")
    press(page, "Receive")


def confirm_the_equipment(page):
    follow(page, NEXT)
    expect(page.get_by_text("EMI-77")).to_be_visible()
    for box in page.get_by_label("It agrees with the original").all():
        box.check()
    press(page, "Confirm")


def calibrate(page):
    press(page, "Start")
    fill(page, immersion=150, inspection="No damage")
    press(page, "Continue")
    fill(page, temperature=23, humidity=50)
    press(page, "Continue")
    fill(page, nominal="0 50 0")
    press(page, "Continue")
    expect(page.locator("main input:focus")).to_be_visible()
    for reading in READINGS[0] + READINGS[50] + READINGS[0]:
        page.keyboard.type(f"{reading}\n")
    page.wait_for_selector("#outbox[data-state=saved]")
    press(page, "Submit for review")
    expect(page.get_by_role("heading", level=1)).to_contain_text("In review")


def test_from_first_run_to_the_customers_download(serve, new_page):
    server, manager, technician, customer = serve(), new_page(), new_page(), new_page()
    staff = [Counted(manager), Counted(technician)]
    set_up_the_laboratory(manager, server)
    invitation = manager.text_content(".invitation")
    enter_the_equipment(manager)
    receive_an_instrument(manager)

    accept_invitation(technician, invitation)
    fill(technician, username="tek", password=PASSWORD)
    press(technician, "Sign in")
    confirm_the_equipment(technician)
    calibrate(technician)

    follow(manager, "Home", NEXT)
    expect(manager.get_by_label("Your password")).to_be_visible()
    for box in manager.get_by_label("I have read this warning").all():
        box.check()
    manager.get_by_label("Your password").fill(PASSWORD)
    press(manager, "Approve and issue")
    number = f"C-{TODAY.year}-0001"
    expect(manager.get_by_text(number).first).to_be_visible()
    pages = [page for person in staff for page in person.pages]
    assert len(pages) <= MOST_PAGES, pages
    wait_until(lambda: re.search(f"Subject: .*{number}", server.output))

    accept_invitation(customer, re.findall(r"http\S+/password/\S+", server.output)[-1])
    sign_in(customer, server.url, "cus@acme.example")
    follow(customer, number)
    with customer.expect_download() as download:
        follow(customer, "Download the PDF")
    text = subprocess.check_output(["pdftotext", "-layout", download.value.path(), "-"], text=True)
    # C = (50.010 + 0.020) − 50.06. u² = 0.01² + 3·0.01²/3 + 0.01²/12, so U = 0.029.
    assert re.search(r"50\.030\s+50\.060\s+−0\.030\s+0\.029\s+2\.00", text), text
    assert all(words in text for words in (number, "Acme Example Foods", "SN-42", "EMI-77", "Tek Sample"))
    assert "accreditation no. CAL-0000" in text
    assert "emonstration" not in text
