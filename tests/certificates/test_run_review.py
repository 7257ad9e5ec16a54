import lxml.html
import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from instruments.sessions.models import Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import TypedReading, record_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.workflow import return_session, submit_session, take_back
from labcal.lab import audit
from labcal.lab.models import OutgoingMail
from tests.fixtures.boxes import receive_box, submit_run
from tests.fixtures.browser import Counted, serious_violations, sign_in
from tests.fixtures.certificates import rendered
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.standards import make_standard


def as_shown(page):
    """The page's form as a browser sends it, with every warning ticked."""
    [form] = lxml.html.fromstring(page.text).xpath("//main//form")
    ticks = form.xpath("//input[@name='acknowledged']/@value")
    return dict(form.form_values()) | {"acknowledged": ticks, "password": PASSWORD}


def issued():
    return list(Certificate.objects.order_by("number").values_list("instrument__serial_number", flat=True))


def test_the_odd_one_leads_the_page_but_numbers_follow_the_booking(lab, client_of):
    sessions = submit_run(lab, receive_box(lab, 4)[::-1])
    failing, returned = sessions[1], sessions[2]
    take_back(actor=lab.tech, session=failing)
    set_up(actor=lab.tech, session=failing, tolerance={"offset": "0.001"}, inspection="Bent sheath")
    submit_session(actor=lab.tech, session=failing)
    client, url = client_of(lab.reviewer), f"/review/runs/{failing.run_id}/"
    assert url in client.get("/").text and url in client.get("/review/").text

    page = client.get(url)
    assert [row.name for row, *_ in page.context["rows"]] == ["P-03", "P-01", "P-02", "P-04"]
    assert page.text.count("2 Sample Street") == 1
    assert ("Visual inspection", "Bent sheath") in page.context["rows"][0][1]
    assert page.text.count("No damage seen") == 1 and page.context["rows"][1][1] == []

    back = {f"{returned.number}-decision": "return", f"{returned.number}-comment": "Check the depth"}
    client.post(url, as_shown(page) | back)
    assert issued() == ["P-01", "P-03", "P-04"]
    assert Session.objects.get(pk=returned.pk).return_comment == "Check the depth"


def test_one_that_was_returned_leads_the_page_and_says_what_for(lab, client_of):
    _first, returned = submit_run(lab, receive_box(lab, 2))
    for comment in ("Check the depth", "Check the sheath"):
        return_session(actor=lab.reviewer, session=returned, comment=comment)
        submit_session(actor=lab.tech, session=returned)
    client = client_of(lab.reviewer)
    page = client.get(f"/review/runs/{returned.run_id}/")
    assert page.context["rows"][0][0].name == "P-02"
    for text in (page.text, client.get(f"/review/{returned.pk}/").text):
        assert text.count("The reviewer returned it: Check the sheath") == 1


def test_what_happened_to_the_references_readings_is_said_once(lab, client_of):
    first, second = submit_run(lab, receive_box(lab, 2))
    for each in (first, second):
        take_back(actor=lab.tech, session=each)
    for session, series in ((first, "reference"), (second, "instrument")):
        [loaded] = load_points(session)
        row, cell = next(iter(loaded.column(series).items()))
        entry = TypedReading(
            point=loaded.point.pk,
            series=series,
            row=row,
            value=cell.value,
            replaces=cell.uid,
            excluded="Misread",
        )
        record_readings(actor=lab.tech, session=session, entries=[entry])
    for each in (first, second):
        submit_session(actor=lab.tech, session=each)
    page = client_of(lab.reviewer).get(f"/review/runs/{first.run_id}/")
    [shared] = page.context["run"].shared_remarks
    assert "Reference" in shared and page.text.count(f'<p class="notice info">{shared}</p>') == 1
    assert [(row.name, len(remarks)) for row, *_, remarks, _form in page.context["rows"]] == [
        ("P-02", 1),
        ("P-01", 0),
    ]


def test_a_mistake_in_the_form_decides_nothing_and_keeps_what_was_typed(lab, client_of):
    first, second = submit_run(
        lab, receive_box(lab, 2), reference=make_standard(lab, drift_specification="0")
    )
    client, url = client_of(lab.reviewer), f"/review/runs/{first.run_id}/"
    decision, comment = f"{second.number}-decision", f"{second.number}-comment"
    form = as_shown(client.get(url)) | {decision: "return", comment: "Check the depth"}
    for mistake, words in [
        ({"password": "a guess"}, "password is wrong"),
        ({"acknowledged": []}, "Acknowledge each warning"),
        ({decision: "approve"}, "or empty this comment"),
    ]:
        page = client.post(url, form | mistake)
        assert page.status_code == 400 and words in page.text and "Check the depth" in page.text
    assert "Say what must be put right" in client.post(url, form | {comment: " "}).text
    assert client_of(lab.tech).post(url, form).status_code == 403
    assert set(Session.objects.values_list("state", flat=True)) == {"submitted"}


def test_only_what_is_still_as_it_was_seen_is_signed(lab, client_of):
    kept, renamed = submit_run(
        lab, receive_box(lab, 2), reference=make_standard(lab, drift_specification="0")
    )
    client, url = client_of(lab.reviewer), f"/review/runs/{kept.run_id}/"
    form = as_shown(client.get(url))
    audit.save(lab.tech, renamed.instrument, model="DT-2")

    page = client.post(url, form | {"password": "a guess"})
    assert "look at them again: P-02" in page.text and '" checked' not in page.text
    assert as_shown(page)[f"{renamed.number}-decision"] == "leave"

    page = client.post(url, form, follow=True)
    assert issued() == ["P-01"]
    assert "was not approved" in page.text and "Review it on its own page" in page.text


@pytest.mark.browser
def test_twelve_certificates_and_their_email_take_at_most_eight_actions(lab, live_server, page):
    [first, *_] = submit_run(lab, receive_box(lab, 12), reference=make_standard(lab, drift_specification="0"))
    sign_in(page, live_server.url, "reviewer")
    reviewer = Counted(page)
    reviewer.follow(f"Run {first.run}: 12 instruments")
    expect(page.get_by_role("heading", name="Your decision")).to_be_visible()
    assert serious_violations(page) == []
    for box in page.get_by_label("I have read this warning").all():
        reviewer.click(box)
    reviewer.fill("Your password", PASSWORD)
    page.set_default_timeout(180_000)
    reviewer.press("Approve and issue")
    page.wait_for_url("**/jobs/*/")

    assert len(reviewer.actions) <= 8
    assert issued() == [f"P-{n:02}" for n in range(1, 13)]
    for certificate in Certificate.objects.all():
        rendered(certificate)
    assert "12 documents are ready" in OutgoingMail.objects.get().subject
