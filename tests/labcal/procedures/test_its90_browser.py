"""Each of the three procedures in Chromium, from the job's page to the customer's PDF."""

import subprocess

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from tests.fixtures.browser import serious_violations, sign_in
from tests.fixtures.certificates import rendered
from tests.fixtures.its90 import IN_CELLS, R_TPW, cells_and_bridge, make_meter, receive, sprt_ohms
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.standards import make_source, make_standard, points_of
from tests.labcal.metrology.curves.sheets import cvd, cvd_curve

pytestmark = pytest.mark.browser
ROOM = {"temperature": "23", "temperature_half_width": "2", "humidity": "48"}


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def calibrate(page, url, item, steps, readings):
    sign_in(page, url, "tech")
    page.goto(url + item.get_absolute_url())
    press(page, "Start session", "link")
    press(page, "Start")
    for step in steps:
        for name, value in step.items():
            field = page.locator(f"[name={name}]")
            is_list = field.evaluate("field => field.tagName") == "SELECT"
            (field.select_option if is_list else field.fill)(str(value))
        assert serious_violations(page) == []
        press(page, "Continue")
    expect(page.locator("#grid input:focus")).to_be_visible()
    page.keyboard.type("".join(f"{reading}\n" for reading in readings))
    expect(page.locator("#outbox")).to_have_attribute("data-state", "saved")


def customers_pdf(page, url):
    assert serious_violations(page) == []
    press(page, "Submit for review")
    sign_in(page, url, "reviewer")
    page.locator("main a[href^='/review/']:not([href='/review/'])").first.click()
    page.get_by_label("Your password").fill(PASSWORD)
    for box in page.get_by_label("I have read this warning").all():
        box.check()
    press(page, "Approve and issue")
    certificate = rendered(Certificate.objects.get())
    sign_in(page, url, "customer")
    press(page, certificate.number, "link")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    command = ["pdftotext", "-layout", download.value.path(), "-"]
    return " ".join(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_an_sprt_in_its_cells(lab, live_server, page):
    cells_and_bridge(lab)
    set_up = {"inspection": "No damage", **IN_CELLS, "table_step": 100}
    readings = [f"{r:.12f}" for t in (419.527, 231.928) for r in (sprt_ohms(t), R_TPW) for _ in range(3)]
    calibrate(page, live_server.url, receive(lab, "sprt-fixed-point"), [set_up, ROOM], readings)
    expect(page.get_by_role("row", name="a8")).to_contain_text("−2.0000")
    text = customers_pdf(page, live_server.url)
    # U = 2·√(0.50² + 0.06²)·√(1 + 2.93²) mK: the zinc cell's, and the water cell's carried to zinc.
    assert f"Zn 419.5270 {sprt_ohms(419.527) / R_TPW:.8f} 0.0031" in text
    assert "R(TPW) 25.5000000 Ω a8 −2.0000" in text and "Measuring current 1 mA" in text
    assert f"300 {sprt_ohms(300):.6f}" in text


def test_a_bare_rtd_against_a_reference_read_in_ohms(lab, live_server, page):
    make_standard(lab, unit="Ω", drift_specification="0.002", curve=cvd_curve()), make_source(lab)
    bridge, nominals = make_meter(lab), (0, 50, 100, 200, 0)
    steps = [
        {"inspection": "No damage", "immersion": 200, "wires": 4, "fit": "cvd"},
        ROOM | {"readout": bridge.pk},
        {"nominal": " ".join(map(str, nominals))},
    ]
    readings = [f"{cvd(t, r0):.6f}" for t in nominals for r0 in (100.02, 100.05, 100.05, 100.02) * 2]
    calibrate(
        page, live_server.url, receive(lab, "sensor-comparison", tolerance={"class": "B"}), steps, readings
    )
    expect(page.get_by_role("row", name="R0")).to_contain_text("100.0500")
    text = customers_pdf(page, live_server.url)
    assert "0 0.000 100.0500 0.128" in text and "Pass" in text and "Residuals of the fit" in text
    press(page, "Calibration table", "link")
    page.get_by_label("Step").fill("25")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert f"\n175,{cvd(175, 100.05):.4f}," in download.value.path().read_text()
    assert serious_violations(page) == []


def test_an_infrared_thermometer_at_a_blackbody(lab, live_server, page):
    make_standard(lab, points=points_of({0: "0", 100: "0"}))
    make_source(lab, kind="blackbody", emissivity="0.995", emissivity_half_width="0.003")
    aimed = {
        "wavelength": "10",
        "emissivity": "0,95",
        "distance": 300,
        "aperture": 60,
        "size_of_source": "0.2",
    }
    steps = [{"inspection": "Clean lens", **aimed}, ROOM, {"nominal": "100 100"}]
    readings = ["100.000", "102.0", "102.0", "100.000"] * 4
    calibrate(page, live_server.url, receive(lab, "radiation-thermometer", resolution="0.1"), steps, readings)
    expect(page.locator("#checklist")).to_contain_text("2 of 2")
    text = customers_pdf(page, live_server.url)
    # By Planck's law at 10 µm, in a room at 23 °C, a right instrument at this setting reads 102.84 °C.
    assert "100 100.00 102.84 102.00 0.84" in text
    for stated in (
        "wavelength 10 µm",
        "setting 0.95",
        "Distance to the source 300 mm",
        "Aperture of the source 60 mm",
    ):
        assert stated in text
