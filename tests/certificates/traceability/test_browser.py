"""A failed recalibration, from its pasted certificate to the certificates that it touches."""

import pytest
from playwright.sync_api import expect

from tests.fixtures.browser import serious_violations, sign_in
from tests.fixtures.standards import days_ago

pytestmark = pytest.mark.browser
ERRORS = "Indication (°C)\tError (°C)\tU (k = 2)\n0\t−0,005\t0,020\n50\t0,025\t0,020\n100\t0,055\t0,020\n"


def test_a_failed_recalibration_leads_to_the_certificates_that_it_touches(lab, story, live_server, page):
    sign_in(page, live_server.url, "tech")
    page.get_by_role("link", name="Standards", exact=True).click()
    page.get_by_role("link", name="Suspect PRT").click()
    assert serious_violations(page) == []
    page.get_by_role("link", name="Enter a calibration").click()
    page.get_by_label("Certificate number").fill("NMI-FAILED")
    page.get_by_label("Calibrated on").fill(str(days_ago(1)))
    page.get_by_label("Due", exact=True).fill(str(days_ago(-364)))
    page.get_by_label("Corrections: true value").check()
    page.get_by_label("Table", exact=True).fill(ERRORS)
    page.get_by_label("Coverage factor k").fill("2")
    expect(page.locator("#preview")).to_contain_text("The heading says that these are errors")
    page.get_by_label("Errors: indication").check()
    expect(page.locator("#preview")).to_contain_text("moved by more than the drift")
    assert serious_violations(page) == []
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("To be confirmed")

    sign_in(page, live_server.url, "reviewer")
    page.get_by_role("link", name="Suspect PRT").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("In force")
    page.get_by_role("link", name="Impact on earlier certificates").click()

    expect(page.locator(".impact tbody th a")).to_have_text([story.whole.number, story.partly.number])
    rows = page.locator(".impact tbody tr")
    expect(rows).to_have_count(4)
    expect(rows.nth(2)).to_contain_text(
        "100 °C −0.045 °C 0.026 °C −0.105 °C −0.060 °C Beyond U 2.31 Pass → Conditional fail"
    )
    assert serious_violations(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    exported = download.value.path().read_text("utf-8-sig")
    assert [
        each.number in exported for each in (story.whole, story.partly, story.before, story.unrelated)
    ] == [*(True, True, False, False)]
