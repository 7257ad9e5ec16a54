"""From an empty folder to the customer's PDF, in Chromium, against `labcal serve`."""

import re
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.fixtures.browser import sign_in
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.server import wait_until

pytestmark = [pytest.mark.browser, pytest.mark.process]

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


def set_up_the_laboratory(manager, server, technician):
    manager.goto(server.first_run_url)
    fill(
        manager, laboratory="Example Laboratory", address="1 Kelvin Road", name="Mana Sample", function="Head"
    )
    fill(manager, email="mana@lab.example", username="mana", password=PASSWORD, password_again=PASSWORD)
    manager.select_option("[name=time_zone]", "UTC")
    manager.check("[name=is_reviewer]")
    press(manager, "Create the laboratory")
    follow(manager, "Invite a technician and a reviewer")
    fill(manager, name="Tek Sample", function="Technician", email="tek@lab.example", username="tek")
    manager.check("[name=is_technician]")
    press(manager, "Save")
    accept_invitation(technician, manager.inner_text("#invitation"))
    follow(manager, "Methods", "Add a method")
    fill(manager, title="Digital thermometers", document_number="WI-01", revision="1")
    manager.select_option("[name=procedure]", "thermometer-comparison")
    manager.check("[name=performers]")
    manager.check("[name=approvers]")
    press(manager, "Save")


def enter_the_equipment(page, manager):
    def confirm():
        expect(page.get_by_text("To be confirmed").first).to_be_visible()
        manager.goto(page.url)
        press(manager, "Confirm")

    dates = {"date": TODAY - timedelta(30), "due": TODAY + timedelta(300)}
    follow(page, "Standards", "Add a standard")
    fill(page, description="Reference PRT", serial_number="R-1")
    page.get_by_label("Drift specification (±)").fill("0,01")
    press(page, "Save")
    follow(page, "Enter a calibration")
    fill(page, certificate_number="EMI-77", issuer="Example Metrology Institute", k=2, **dates)
    fill(page, points="0\t0.020\t0.02\n50\t0.020\t0.02")
    page.check("[name=meaning][value=correction]")
    press(page, "Save")
    confirm()
    follow(page, "Sources", "Add a source")
    fill(page, description="Stirred bath", serial_number="B-1")
    press(page, "Save")
    follow(page, "Enter a survey")
    page.check("[name=basis][value=report]")
    fill(page, points="0\t0.01\t0.01\n50\t0.01\t0.01", **dates)
    press(page, "Save")
    confirm()


def receive_an_instrument(page):
    follow(page, "Customers", "Add a customer")
    fill(page, name="Acme Example Foods", address="2 Sample Street")
    press(page, "Save")
    follow(page, "Add a contact")
    fill(page, name="Cus Sample", email="cus@acme.example")
    page.check("[name=invite]")
    press(page, "Save")
    follow(page, "Add an instrument")
    fill(page, description="Digital thermometer", maker="Examplex", model="DT-1", serial_number="SN-42")
    fill(page, sensor="Pt100", resolution="0.01", diameter=3)
    page.select_option("[name=tolerance]", "class")
    page.select_option("[name=tolerance_class]", "A")
    press(page, "Save and receive it")
    page.get_by_label("Condition on receipt").fill("Good")
    press(page, "Receive")


def calibrate(page):
    follow(page, "Start session")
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
    set_up_the_laboratory(manager, server, technician)
    sign_in(technician, server.url, "tek")
    enter_the_equipment(technician, manager)
    receive_an_instrument(technician)
    calibrate(technician)

    follow(manager, "Review")
    manager.locator("main table a").first.click()
    expect(manager.get_by_label("Your password")).to_be_visible()
    for box in manager.get_by_label("I have read this warning").all():
        box.check()
    manager.get_by_label("Your password").fill(PASSWORD)
    press(manager, "Approve and issue")
    number = f"C-{TODAY.year}-0001"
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
    assert "emonstration" not in text
