import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from certificates.models import Certificate
from certificates.pages import changes
from certificates.review import Review
from certificates.services.amending import abandon_amendment, correct_particulars, open_amendment
from certificates.services.status import withdraw
from instruments.register.services.customers import save_customer
from instruments.register.services.equipment import save_equipment
from instruments.sessions.models import Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.workflow import submit_session, take_newer_data
from instruments.standards.services.calibrations import void_calibration
from labcal.lab import audit, files
from labcal.lab.models import OutgoingMail
from labcal.lab.service import Conflict
from labcal.lab.services.methods import authorise
from tests.certificates.brief import make_certificate
from tests.fixtures.certificates import amend, approve_all, fresh, rendered
from tests.fixtures.laboratory import make_instrument, make_item
from tests.fixtures.standards import calibrate, days_ago, make_standard, points_of


def corrections_of(certificate):
    return [point["value"] for point in certificate.frozen.result["points"]]


def test_an_amendment_replaces_the_original_which_stays_byte_for_byte(lab, issued_certificate):
    original = files.read(rendered(issued_certificate).rendition.pdf)
    (new,) = amend(lab, issued_certificate, {"item.serial_number": "A-17"}, reason="Wrong serial number")
    old = fresh(issued_certificate)

    assert (old.number[-4:], new.number[-4:], new.replaces) == ("0001", "0002", old)
    assert (old.standing.state, new.standing.state) == ("superseded", "in-force")
    assert files.read(old.rendition.pdf) == original
    assert new.code != old.code and new.item.endswith("(A-17)")
    said = str(new.frozen.content["printed"]["en"]["sections"][0])
    assert all(
        words in said for words in (old.number, "Wrong serial number", "A-17", old.instrument.serial_number)
    )
    rendered(new)
    mail = OutgoingMail.objects.latest("pk")
    assert mail.subject.endswith(f"{new.number} replaces {old.number}") and "Wrong serial number" in mail.body


@pytest.fixture
def overtaken(lab):
    """A certificate after which the register, the policy and the standard's calibration were all changed."""
    reference = make_standard(lab, points=points_of({-40: "0", 420: "0"}))
    certificate = make_certificate(lab, reference=reference)
    void_calibration(actor=lab.manager, calibration=reference.calibrations.get(), reason="Mistyped")
    calibrate(lab, reference, points=points_of({-40: "0.5", 420: "0.5"}), certificate_number="NMI-NEW")
    save_equipment(actor=lab.tech, equipment=reference.standard.equipment, description="Renamed PRT")
    save_customer(actor=lab.tech, customer=lab.acme, name="New Owner Ltd")
    audit.save(lab.manager, lab.laboratory, digits=1, address="New premises", decimal_mark=",")
    return certificate


def test_an_amendment_starts_from_the_frozen_content(lab, overtaken):
    amendment = open_amendment(actor=lab.tech, certificate=overtaken, reason="Wrong order number")
    correct_particulars(actor=lab.tech, amendment=amendment, values={"job.order_number": "PO-2"})
    assert Review(amendment.session).overtaken
    (new,) = approve_all(lab, submit_session(actor=lab.tech, session=amendment.session))
    expected = overtaken.frozen.content["facts"]
    expected["job"]["order_number"] = "PO-2"
    assert new.frozen.content["facts"] == expected
    assert new.uses.get().calibration == overtaken.uses.get().calibration


def test_newer_data_of_the_standards_come_in_by_choice(lab, overtaken):
    (new,) = amend(lab, overtaken, newer_data=True)
    assert corrections_of(new) == pytest.approx([value + 0.5 for value in corrections_of(overtaken)])
    facts = new.frozen.content["facts"]
    assert (
        facts["standards"][0]["certificate_number"]
        == new.uses.get().calibration.certificate_number
        == "NMI-NEW"
    )
    assert facts["customer"]["name"] == "Acme Example Foods"


def test_the_reviewer_is_told_of_newer_data_that_were_taken_in_at_the_bench(lab, overtaken, client):
    amendment = open_amendment(actor=lab.tech, certificate=overtaken, reason="A slip")
    session = take_newer_data(actor=lab.tech, session=amendment.session)
    submit_session(actor=lab.tech, session=session)
    client.force_login(lab.reviewer)
    assert "It takes in the newer data" in client.get(reverse("certificates:review", args=[session.pk])).text
    (new,) = approve_all(lab, session)
    assert new.approval.amendment.newer_data


def test_giving_an_amendment_up_puts_the_sessions_printed_words_back(lab, issued_certificate):
    amendment = open_amendment(actor=lab.tech, certificate=issued_certificate, reason="A slip")
    set_up(actor=lab.tech, session=amendment.session, remarks="Unreviewed", values={"coefficients": "A = 1"})
    abandon_amendment(actor=lab.tech, amendment=amendment, reason="It was right")
    session = Session.objects.get()
    assert (session.state, session.remarks, session.setup.get("coefficients")) == ("approved", "", None)


def test_a_corrected_reading_is_shown_to_the_reviewer_and_changes_the_result(lab, issued_certificate):
    amendment = open_amendment(
        actor=lab.reviewer, certificate=issued_certificate, reason="A reading was left out"
    )
    point = load_points(amendment.session)[0].point
    append_readings(actor=lab.tech, point=point, series="instrument", values=["50.3125"])
    submit_session(actor=lab.tech, session=amendment.session)

    tables = dict(changes.of_amendment(Review(Session.objects.get())))
    (reading,) = tables["In the worksheet"]
    assert (reading.label, reading.after) == ("Point 1, at 50: Instrument", f"{reading.before}; 50.3125")
    assert any("50" in row.label for row in tables["On the document"])
    assert fresh(issued_certificate).standing.state == "in-force"
    (new,) = approve_all(lab, amendment.session)
    # The mean of four readings was 50.0625, so a fifth that is 0.25 higher raises it by 0.05.
    assert corrections_of(new)[0] == pytest.approx(corrections_of(issued_certificate)[0] - 0.05)


def test_an_amendment_of_an_amendment_keeps_the_first_correction(lab, issued_certificate):
    (second,) = amend(lab, issued_certificate, {"customer.name": "Acme Example Dairy"})
    (third,) = amend(lab, second, {"item.model": "DT-2"})
    assert third.frozen.content["facts"]["customer"]["name"] == "Acme Example Dairy"
    with pytest.raises(Conflict, match="has been replaced"):
        open_amendment(actor=lab.tech, certificate=issued_certificate, reason="Again")


def test_an_amendment_needs_a_reason_and_a_change(lab, issued_certificate):
    with pytest.raises(ValidationError, match="Give a reason"):
        open_amendment(actor=lab.tech, certificate=issued_certificate, reason=" ")
    with pytest.raises(ValidationError, match="changes nothing"):
        amend(lab, issued_certificate, {"customer.address": " 2 Sample Street\r\n"})


def test_each_bad_correction_is_refused_by_name(lab, issued_certificate):
    amendment = open_amendment(actor=lab.tech, certificate=issued_certificate, reason="A slip")
    bad = {"result": "x", "customer.name": "", "job.received_on": "2999-01-01", "language": "xx"}
    with pytest.raises(ValidationError) as refusal:
        correct_particulars(actor=lab.tech, amendment=amendment, values=bad | {"item.model": "DT-2"})
    assert set(refusal.value.message_dict) == set(bad)
    assert amendment.corrections == {}


def test_details_are_locked_in_review_and_their_author_cannot_approve(lab, issued_certificate):
    audit.save(None, lab.reviewer, is_technician=True)
    authorise(actor=lab.manager, method=lab.method, user=lab.reviewer, may_perform=True, may_approve=True)
    amendment = open_amendment(actor=lab.tech, certificate=issued_certificate, reason="A slip")
    correct_particulars(actor=lab.reviewer, amendment=amendment, values={"item.maker": "Other"})
    submit_session(actor=lab.tech, session=amendment.session)
    with pytest.raises(Conflict):
        correct_particulars(actor=lab.tech, amendment=amendment, values={"item.maker": "Unseen"})
    with pytest.raises(PermissionDenied, match="another reviewer"):
        approve_all(lab, amendment.session)


def test_an_amendment_that_is_given_up_leaves_no_trace_on_the_next(lab, issued_certificate):
    amendment = open_amendment(actor=lab.tech, certificate=issued_certificate, reason="A slip")
    correct_particulars(actor=lab.tech, amendment=amendment, values={"item.maker": "Other"})
    with pytest.raises(Conflict, match="being amended already"):
        open_amendment(actor=lab.tech, certificate=issued_certificate, reason="Twice")
    abandon_amendment(actor=lab.tech, amendment=amendment, reason="It was right")
    assert (Session.objects.get().state, Certificate.objects.count()) == ("approved", 1)
    (new,) = amend(lab, issued_certificate, {"item.model": "DT-2"})
    assert new.frozen.content["facts"]["item"]["maker"] == "Examplex"


def test_withdrawal_tells_the_customer_and_sets_the_instrument_back(lab):
    instrument = make_instrument(lab)
    make_certificate(lab, make_item(lab, instrument, received_on=days_ago(30)), date=days_ago(20))
    item = make_item(lab, instrument)
    certificate = make_certificate(lab, item)
    with pytest.raises(PermissionDenied):
        withdraw(actor=lab.tech, certificate=certificate, reason="Mine")
    with pytest.raises(ValidationError, match="Give a reason"):
        withdraw(actor=lab.manager, certificate=certificate, reason="")

    withdraw(actor=lab.manager, certificate=certificate, reason="The bath had not settled")
    item.refresh_from_db()
    assert (fresh(certificate).standing.state, item.state) == ("withdrawn", "received")
    assert item.instrument.last_calibrated_on == days_ago(20)
    rendered(certificate)
    mail = OutgoingMail.objects.get()
    assert (mail.recipient, "The bath had not settled" in mail.body) == (lab.customer.email, True)
    with pytest.raises(Conflict):
        withdraw(actor=lab.manager, certificate=certificate, reason="Twice")


def test_a_withdrawn_certificate_can_be_issued_anew_and_stays_withdrawn(lab, issued_certificate):
    withdraw(actor=lab.reviewer, certificate=issued_certificate, reason="In doubt")
    (new,) = amend(lab, issued_certificate, reason="The doubt is cleared")
    assert (fresh(issued_certificate).standing.state, new.standing.state) == ("withdrawn", "in-force")
    assert new.job.items.get().state == "done"
