import hashlib
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction

from certificates.models import Approval, Certificate, FrozenContent, RenderOrder
from certificates.review import Review
from certificates.services.approving import Seen, approve, sign, sign_batch
from instruments.register.services.customers import save_contact, save_customer
from instruments.register.services.equipment import save_equipment
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.workflow import return_session, submit_session
from instruments.standards.services.standards import record_check
from labcal import __version__
from labcal.lab import audit, clock
from labcal.lab.models import IssuedNumber
from labcal.lab.service import Conflict
from labcal.lab.services.methods import authorise
from labcal.metrology import evaluate
from tests.certificates.brief import make_certificate, make_submitted
from tests.fixtures.certificates import approve_all, fresh, seen_of
from tests.fixtures.laboratory import PASSWORD, make_instrument, make_item, make_user
from tests.fixtures.standards import days_ago, make_standard


def assert_nothing_issued():
    assert not Approval.objects.exists()
    assert not IssuedNumber.objects.exclude(series__key="job").exists()


def test_approval_issues_a_numbered_frozen_certificate(lab):
    item = make_item(lab, make_instrument(lab, interval_months=12))
    certificate = make_certificate(lab, item)

    assert certificate.number == f"C-{clock.today().year}-0001"
    assert certificate.content_hash == hashlib.sha256(certificate.frozen.text.encode()).hexdigest()
    assert (certificate.engine_version, certificate.standing.state) == (__version__, "in-force")
    assert (certificate.customer, certificate.due_on) == (lab.acme, None)
    assert RenderOrder.objects.get().certificate == certificate
    again = evaluate(certificate.frozen.worksheet).to_dict()
    assert [p["reported"] for p in again["points"]] == [
        p["reported"] for p in certificate.frozen.result["points"]
    ]
    item.refresh_from_db()
    assert (item.state, certificate.approval.session.state) == ("done", "approved")
    assert item.instrument.last_calibrated_on == clock.today()
    assert item.instrument.due_on.year == clock.today().year + 1


def test_each_standard_is_recorded_with_the_points_that_it_served(lab):
    reference = make_standard(lab)
    use = make_certificate(lab, reference=reference, nominals=["0", "50", "0"]).uses.get()
    assert (use.function, use.calibration) == (reference, reference.calibrations.get())
    assert (use.role, use.used_on, use.points) == ("reference", clock.today(), [0, 1, 2])


def test_the_database_refuses_to_change_what_is_issued(issued_certificate):
    changes = {Certificate: {"number": "X"}, FrozenContent: {"text": "{}"}, Approval: {"version": 1}}
    for model, values in changes.items():
        with pytest.raises(DatabaseError, match="cannot be changed"), transaction.atomic():
            model.objects.update(**values)


def test_later_edits_to_the_register_change_nothing_issued(lab, issued_certificate):
    before = issued_certificate.frozen.text
    save_customer(actor=lab.tech, customer=lab.acme, name="Renamed")
    save_equipment(actor=lab.tech, equipment=issued_certificate.instrument, description="Other")
    assert fresh(issued_certificate).frozen.text == before
    assert fresh(issued_certificate).item.startswith("Digital thermometer")


def test_only_an_authorised_reviewer_approves(lab):
    session = make_submitted(lab)
    for actor in (lab.tech, lab.manager, lab.customer, make_user("other", "Other Sample", is_reviewer=True)):
        with pytest.raises(PermissionDenied):
            approve(actor=actor, session=session, seen=seen_of(session))
    assert_nothing_issued()


def test_whoever_changed_the_session_cannot_approve_it_unless_the_laboratory_has_one_person(lab):
    audit.save(None, lab.reviewer, is_technician=True)
    authorise(actor=lab.manager, method=lab.method, user=lab.reviewer, may_perform=True, may_approve=True)
    session = return_session(actor=lab.reviewer, session=make_submitted(lab), comment="Say more")
    set_up(actor=lab.reviewer, session=session, remarks="Mine")
    submit_session(actor=lab.tech, session=session)
    with pytest.raises(PermissionDenied, match="another reviewer"):
        approve_all(lab, session)

    audit.save(lab.manager, lab.laboratory, second_person=False)
    assert not approve_all(lab, session)[0].approval.independent


def test_a_session_that_was_submitted_again_needs_another_look(lab):
    session = make_submitted(lab)
    seen = seen_of(session)
    return_session(actor=lab.reviewer, session=session, comment="Add a remark")
    set_up(actor=lab.tech, session=session, remarks="Handle with care")
    submit_session(actor=lab.tech, session=session)
    with pytest.raises(Conflict, match="session has changed"):
        approve(actor=lab.reviewer, session=session, seen=seen)
    assert approve_all(lab, session)[0].approval.independent


def test_a_changed_policy_needs_another_look(lab):
    session = make_submitted(lab)
    seen = seen_of(session)
    audit.save(lab.manager, lab.laboratory, rounding="up")
    with pytest.raises(Conflict, match="policy has changed"):
        approve(actor=lab.reviewer, session=session, seen=seen)
    assert Review(session).changed_since_submission
    assert approve_all(lab, session)[0].frozen.worksheet["policy"]["rounding"] == "up"


def test_a_changed_name_needs_another_look(lab):
    session = make_submitted(lab)
    seen = seen_of(session)
    save_customer(actor=lab.tech, customer=lab.acme, address="Elsewhere")
    with pytest.raises(Conflict, match="printed detail"):
        approve(actor=lab.reviewer, session=session, seen=seen)
    assert_nothing_issued()


def test_each_warning_must_be_acknowledged(lab):
    session = make_submitted(lab, reference=make_standard(lab, drift_specification="0"))
    seen = seen_of(session)
    assert seen.acknowledged
    with pytest.raises(ValidationError, match=seen.acknowledged[0]):
        approve(
            actor=lab.reviewer,
            session=session,
            seen=Seen(seen.version, seen.worksheet_hash, seen.acknowledged[1:]),
        )
    assert approve_all(lab, session)[0].approval.acknowledged == seen.acknowledged


def test_a_standard_that_failed_a_check_after_the_work_blocks_approval(lab):
    reference = make_standard(lab, check_limit="0.02")
    item = make_item(lab, received_on=days_ago(5))
    session = make_submitted(lab, item, reference=reference, date=days_ago(2))
    record_check(actor=lab.tech, function=reference, date=clock.today(), deviation="0.5")
    with pytest.raises(ValidationError, match="out of service"):
        approve_all(lab, session)
    assert_nothing_issued()


def test_a_missing_item_blocks_approval_and_spends_no_number(lab):
    for contact in lab.acme.contacts.all():
        save_contact(actor=lab.tech, contact=contact, retired=True)
    item = make_item(lab)
    audit.save(lab.tech, item.job, contact=None)
    with pytest.raises(ValidationError, match="customer's contact"):
        make_certificate(lab, item)
    assert_nothing_issued()


def test_a_session_is_approved_once(lab):
    session = make_submitted(lab)
    seen = seen_of(session)
    approve(actor=lab.reviewer, session=session, seen=seen)
    with pytest.raises(Conflict):
        approve(actor=lab.reviewer, session=session, seen=seen)
    assert Certificate.objects.count() == 1


def test_guessing_the_password_is_limited(lab):
    session = make_submitted(lab)
    signed = {"actor": lab.reviewer, "session": session, "seen": seen_of(session)}
    for _ in range(10):
        with pytest.raises(ValidationError, match="password is wrong"):
            sign(password="a guess", **signed)
    with pytest.raises(ValidationError, match="too many attempts"):
        sign(password=PASSWORD, **signed)
    assert_nothing_issued()


def test_a_refusal_in_a_batch_leaves_the_others_approved_without_a_gap(lab):
    sessions = [make_submitted(lab) for _ in range(3)]
    batch = {session: seen_of(session) for session in sessions}
    return_session(actor=lab.reviewer, session=sessions[1], comment="On second thoughts")
    first, refused, last = sign_batch(actor=lab.reviewer, password=PASSWORD, batch=batch).values()
    assert "Draft" in refused
    assert [each.certificates.get().number[-4:] for each in (first, last)] == ["0001", "0002"]


def test_the_laboratorys_own_equipment_has_no_customer(lab):
    own = save_equipment(
        actor=lab.tech,
        description="Spare thermometer",
        serial_number="L-1",
        sensor="pt100",
        resolution="0.01",
        diameter="3",
    )
    certificate = make_certificate(lab, instrument=own)
    assert (certificate.customer, certificate.job) == (None, None)
    assert certificate.instrument.last_calibrated_on == clock.today()


def test_a_late_approval_does_not_set_the_last_calibration_back(lab):
    instrument = make_instrument(lab)
    make_certificate(lab, make_item(lab, instrument))
    make_certificate(lab, make_item(lab, instrument, received_on=days_ago(30)), date=days_ago(20))
    instrument.refresh_from_db()
    assert clock.today() - instrument.last_calibrated_on == timedelta(0)


def test_a_due_date_that_the_customer_asked_for_becomes_a_reminder(lab):
    certificate = make_certificate(lab, make_item(lab, due_date_months=6))
    assert 180 < (certificate.due_on - clock.today()).days < 185
    assert fresh(certificate).instrument.due_on == certificate.due_on
