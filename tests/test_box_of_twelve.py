"""What a box of twelve probes costs in clicks, choices, pastes and filled fields."""

import re

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from instruments.register.models import Job
from instruments.register.services.jobs import dispatch, receive_job
from instruments.sessions.models import Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import append_readings
from labcal.lab.models import OutgoingMail
from tests.fixtures.browser import Counted, serious_violations, sign_in
from tests.fixtures.certificates import rendered
from tests.fixtures.laboratory import PASSWORD, make_instrument, make_method
from tests.fixtures.standards import make_bath, make_standard

pytestmark = pytest.mark.browser

SERIALS = [f"PT-2026-{n:02}" for n in range(1, 13)]
LAPTOP = {"width": 1280, "height": 720}


def find_the_customer(technician):
    technician.follow("Receive a job")
    technician.fill("Customer", "acme")
    expect(technician.page.get_by_role("link", name="Borealis")).to_have_count(0)
    technician.follow("Acme Example Foods")


def test_a_returning_customers_twelve_take_five_actions_and_the_scans(lab, live_server, page):
    make_method(lab, "sensor-comparison")
    agreed = {"condition": "Good", "method": lab.method, "points": ["-20", "0", "200"]}
    items = [{"instrument": make_instrument(lab, serial_number=each), **agreed} for each in SERIALS]
    last = receive_job(actor=lab.tech, customer=lab.acme, items=items)
    dispatch(actor=lab.tech, items=list(last.items.all()), note="Wanted back")
    sign_in(page, live_server.url, "tech")
    technician = Counted(page)

    find_the_customer(technician)
    expect(page.get_by_label("Scan or paste")).to_be_focused()
    for serial in reversed(SERIALS):
        technician.scan(serial)
    expect(page.locator("#scanned li")).to_have_text([f"Digital thermometer ({s})" for s in SERIALS[::-1]])
    assert serious_violations(page) == []
    technician.fill("Condition on receipt", "No damage seen")
    technician.press("Receive")
    expect(page.get_by_role("link", name="Start them together")).to_be_visible()

    assert len(technician.actions) <= 5
    booked = Job.objects.exclude(pk=last.pk).get().items.order_by("pk")
    assert [(each.instrument.identity, each.method, each.points) for each in booked] == [
        (serial, lab.method, agreed["points"]) for serial in reversed(SERIALS)
    ]


def receive_new_probes(technician):
    find_the_customer(technician)
    technician.follow("Add an instrument")
    first = {"Description": "Probe with display", "Serial number": SERIALS[0], "Sensor": "pt100"}
    for label, text in (first | {"Resolution": "0.01", "Probe diameter": "3"}).items():
        technician.fill(label, text)
    technician.press("Save and receive it")
    technician.fill("With these serial numbers", "\n".join(SERIALS[1:]))
    technician.fill("Condition on receipt", "No damage seen")
    technician.fill(re.compile("^Points"), "-20 0 200")
    technician.choose("Tolerance given as", "± a sum of parts")
    technician.fill("Fixed part", "0.3")
    technician.press("Receive")


def start_the_run(technician):
    page = technician.page
    technician.follow("Start them together")
    technician.fill("Visual inspection", "Clean, no damage")
    technician.fill("Immersion depth", "150")
    assert serious_violations(page) == []
    technician.press("Start")
    expect(page.get_by_role("heading", name="Baths and references")).to_be_visible()
    assert serious_violations(page) == []
    technician.press("Use these")
    expect(page.locator("#grid input:focus")).to_be_visible()


def take_readings(lab, *, failing):
    for number, session in enumerate(Session.objects.order_by("pk")):
        error = 0.9 if session.instrument.identity == failing else 0.03 + number / 100
        for loaded in load_points(session):
            at = float(loaded.nominal)
            columns = {"instrument": [f"{at + error + step:.2f}" for step in (0, 0.01, 0, 0)]}
            if number == 0:
                columns["reference"] = [f"{at + step:.3f}" for step in (0.012, 0.014, 0.011, 0.013)]
            for series, values in columns.items():
                append_readings(actor=lab.tech, point=loaded.point, series=series, values=values)


def sign(reviewer):
    expect(reviewer.page.get_by_label("Your password")).to_be_visible()
    for box in reviewer.page.get_by_label("I have read this warning").all():
        reviewer.click(box)
    reviewer.fill("Your password", PASSWORD)
    with reviewer.page.expect_navigation(timeout=180_000):
        reviewer.press("Approve and issue")


def test_twelve_new_probes_reach_the_customers_email_in_45_actions(lab, live_server, new_page, monkeypatch):
    """Through two baths, with one that fails and one that the reviewer returns."""
    # Typesetting takes a second a document, and no action.
    monkeypatch.setattr("certificates.document.render_pdf", lambda content: content["number"].encode())
    cold, hot = (
        make_bath(lab, -40, 80, description="Cold bath"),
        make_bath(lab, 50, 250, description="Oil bath"),
    )
    make_standard(lab)
    page, desk = new_page(), new_page()
    page.set_viewport_size(LAPTOP)
    sign_in(page, live_server.url, "tech")
    technician, reviewer = Counted(page), Counted(desk)

    receive_new_probes(technician)
    start_the_run(technician)
    expect(page.locator("#next")).to_contain_text(f"{SERIALS[0]} · 1")
    take_readings(lab, failing=SERIALS[4])
    page.reload()
    sheet = page.locator(".sheet").first
    expect(sheet.locator("thead th")).to_contain_text(["Reference", *SERIALS])
    assert sheet.evaluate("sheet => sheet.scrollWidth <= sheet.clientWidth")
    for label, text in (("Room temperature (°C)", "23"), ("Relative humidity (%)", "45")):
        for bath in (cold, hot):
            technician.fill(re.compile(f"{re.escape(label)}.*{bath.equipment.description}"), text)
    technician.press("Submit all that are ready")
    expect(page.get_by_text("Submitted for review: 12 of 12.")).to_be_visible()

    sign_in(desk, live_server.url, "reviewer")
    returned = Session.objects.get(instrument__serial_number=SERIALS[-1])
    reviewer.follow(f"Run {returned.run}: 12 instruments")
    reviewer.choose(f"Decision on {returned.instrument}", "Return")
    reviewer.fill(desk.locator(f"[name={returned.number}-comment]"), "Is the display cracked?")
    sign(reviewer)
    technician.click(page.locator(".brand"))
    technician.follow(str(returned))
    technician.press("Submit for review")
    expect(page.get_by_text("Submitted for review.")).to_be_visible()
    reviewer.click(desk.locator(".brand"))
    reviewer.follow(str(returned))
    sign(reviewer)

    issued = [rendered(each) for each in Certificate.objects.order_by("number")]
    assert [each.instrument.identity for each in issued] == SERIALS
    assert [each.instrument.identity for each in issued if each.verdict == "fail"] == [SERIALS[4]]
    assert [each.conditions.source for each in load_points(returned)] == [cold, cold, hot, cold]
    assert "12 documents are ready" in OutgoingMail.objects.get(recipient=lab.customer.email).subject
    assert len(technician.actions) + len(reviewer.actions) <= 45
