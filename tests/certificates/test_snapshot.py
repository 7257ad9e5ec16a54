"""Everything that a review uses or prints is bound, and each change to it is traced to its author."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import models, transaction

from certificates.review import Review, involvement
from certificates.services.amending import abandon_amendment, correct_particulars, open_amendment
from certificates.services.approving import approve
from instruments.register.services.customers import save_customer
from instruments.register.services.equipment import save_equipment
from instruments.sessions.models import Session
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.workflow import submit_session, take_back
from instruments.standards.services.calibrations import confirm_calibration, enter_calibration
from instruments.standards.services.scope import end_scope_range
from instruments.standards.services.sources import confirm_survey, enter_survey
from instruments.standards.services.standards import record_check, save_function
from labcal.lab import audit, clock
from labcal.lab.services.laboratory import change_laboratory
from tests.certificates.brief import make_certificate, make_submitted
from tests.certificates.test_api import signature
from tests.fixtures.certificates import approve_all, seen_of
from tests.fixtures.laboratory import make_method
from tests.fixtures.sessions import make_session
from tests.fixtures.standards import calibrate, days_ago, make_scope, make_source, make_standard, points_of

ROOM = points_of({10: "0", 40: "0"})


def review_of(session):
    return Review(Session.objects.get(pk=session.pk))


def watched(lab, monitor, **options):
    session = make_session(lab, nominals=["50"], **options)
    conditions = session.run.conditions.get()
    save_conditions(actor=lab.tech, session=session, conditions=conditions, monitor=monitor.standard)
    return submit_session(actor=lab.tech, session=session)


def other_values(row, field):
    """The first of them that the row accepts is tried."""
    now = getattr(row, field.attname)
    if field.choices:
        return [value for value, _label in field.flatchoices if value != now]
    if isinstance(field, models.BooleanField):
        return [not now]
    if isinstance(field, models.IntegerField):
        return [(now or 0) + 7]
    if type(field) is models.DateField:
        return [(now or clock.today()) - timedelta(days=1)]
    if isinstance(field, models.JSONField):
        return [{"offset": "0.7"} if field.name == "tolerance" else {"temperature": ["1", "2"]}]
    return ["0.7", "other@lab.example", "Asia/Seoul"]


def test_no_field_reaches_the_document_without_its_author_taking_part(lab):
    """Each field of each row in turn, so that a fact which is printed in future cannot be forgotten."""
    reference, bath = make_standard(lab), make_source(lab)
    monitor = make_standard(lab, kind="environment-monitor", points=ROOM)
    session = watched(lab, monitor, reference=reference, source=bath)
    job, before, reached = session.item.job, review_of(session).facts, set()
    rows = [
        lab.laboratory,
        lab.method,
        lab.tech,
        lab.acme,
        job.contact,
        job,
        session.item,
        session.instrument,
    ]
    rows += [bath, bath.equipment]
    rows += [row for each in (reference, monitor) for row in (each, each.standard, each.standard.equipment)]
    # No service changes the first two; the last has a structure of its own.
    skipped = {"procedure", "is_demo", "drift_ranges"}
    for row in rows:
        for field in row._meta.concrete_fields:
            stamp = isinstance(field, models.DateTimeField)
            if field.primary_key or field.is_relation or stamp or field.name in {*skipped, *row.unaudited}:
                continue
            with transaction.atomic():
                for value in other_values(row, field):
                    try:
                        audit.save(lab.reviewer, row, **{field.name: value})
                    except ValidationError:
                        continue
                    review = review_of(session)
                    if review.facts not in (None, before):
                        assert involvement(lab.reviewer, review.session), f"{row!r}: {field.name}"
                        reached.add(field.name)
                    break
                transaction.set_rollback(True)
            row.refresh_from_db()
    assert reached >= {"drift_specification", "serial_number", "address", "title", "rounding", "function"}


def test_what_reaches_nothing_leaves_the_reviewer_independent(lab):
    reference, line = make_standard(lab), make_scope(lab)
    session = make_submitted(lab, reference=reference)
    reviewer = audit.save(None, lab.reviewer, is_manager=True)
    save_customer(actor=reviewer, customer=lab.acme, notes="Pays late")
    save_customer(actor=reviewer, customer=lab.borealis, address="Elsewhere")
    save_function(actor=reviewer, function=reference, check_interval_days=400)
    end_scope_range(actor=reviewer, scope_range=line, valid_to=days_ago(-30))
    with clock.staged(), clock.at(clock.now() + timedelta(days=1)):
        record_check(actor=reviewer, function=reference, date=clock.today(), deviation="0.001")
        assert review_of(session).changes == []
        assert approve_all(lab, session)[0].approval.independent


def test_a_laboratory_of_two_can_confirm_its_entries_and_approve(lab):
    reference, bath = make_standard(lab), make_source(lab)
    session = make_submitted(lab, reference=reference, source=bath)
    names = {"certificate_number": "NEW-1", "issuer": "Example Institute", "due": days_ago(-300)}
    points = points_of({-40: "0.011", 0: "0.005", 100: "-0.005", 420: "-0.019"})
    entered = enter_calibration(actor=lab.tech, function=reference, date=days_ago(5), points=points, **names)
    confirm_calibration(actor=lab.reviewer, calibration=entered)
    points = [{"at": at, "uniformity": "0.012", "stability": "0.005"} for at in ("-40", "420")]
    survey = enter_survey(actor=lab.tech, source=bath, date=days_ago(5), basis="report", points=points)
    confirm_survey(actor=lab.reviewer, survey=survey)
    changes = [(each.event.actor, each.takes_part) for each in review_of(session).changes]
    assert changes == [(lab.tech, True), (lab.reviewer, False)] * 2
    (certificate,) = approve_all(lab, session)
    assert certificate.approval.independent and certificate.uses.get().calibration == entered


def test_a_laboratory_of_one_approves_and_is_marked(lab):
    change_laboratory(actor=lab.manager, second_person=False)
    session = make_submitted(lab)
    save_equipment(actor=lab.reviewer, equipment=session.instrument, serial_number="SN-other")
    assert not approve(actor=lab.reviewer, session=session, seen=seen_of(session)).independent


@pytest.mark.parametrize("newer_data", [False, True])
def test_an_amendment_is_bound_only_by_what_it_reads_afresh(lab, newer_data):
    reference = make_standard(lab)
    certificate = make_certificate(lab, reference=reference)

    def submit_an_amendment():
        amendment = open_amendment(actor=lab.tech, certificate=certificate, reason="x", newer_data=newer_data)
        correct_particulars(actor=lab.tech, amendment=amendment, values={"item.model": "DT-2"})
        return amendment, submit_session(actor=lab.tech, session=amendment.session)

    amendment, session = submit_an_amendment()
    save_customer(actor=lab.reviewer, customer=lab.acme, address="Elsewhere")
    assert not involvement(lab.reviewer, session)
    save_function(actor=lab.reviewer, function=reference, drift_specification="0.002")
    assert bool(involvement(lab.reviewer, session)) == newer_data
    take_back(actor=lab.tech, session=session)
    abandon_amendment(actor=lab.tech, amendment=amendment, reason="Start again")
    assert bool(involvement(lab.reviewer, submit_an_amendment()[1])) == newer_data


def test_an_amendment_to_another_day_takes_that_days_monitor_calibration(lab, time_travel):
    monitor = make_standard(lab, kind="environment-monitor", points=ROOM)
    (certificate,) = approve_all(lab, watched(lab, monitor))
    later = calibrate(lab, monitor, date=days_ago(5), points=ROOM)
    session = open_amendment(actor=lab.tech, certificate=certificate, reason="The wrong day").session

    def printed_on(day):
        save_conditions(actor=lab.tech, session=session, conditions=session.run.conditions.get(), date=day)
        return [each["calibration_id"] for each in review_of(session).facts["standards"] if each["monitor"]]

    day = session.run.conditions.get().date
    with clock.at(clock.now() + timedelta(days=1)):
        assert printed_on(clock.today()) == [later.pk]
        assert printed_on(day) == [monitor.calibrations.earliest("pk").pk]


def test_the_page_shows_who_changed_what(lab, client_of):
    session = make_submitted(lab)
    url, was = f"/review/{session.pk}/", session.instrument.serial_number
    assert "Changed since it was submitted" not in client_of(lab.reviewer).get(url).text
    save_equipment(actor=lab.tech, equipment=session.instrument, serial_number="<b>7</b>", notes="Unprinted")
    page = client_of(lab.reviewer).get(url).text
    assert f"{was} → <strong>&lt;b&gt;7&lt;/b&gt;</strong>" in page and "Approve and issue" in page
    save_customer(actor=lab.reviewer, customer=lab.acme, address="Elsewhere")
    page = client_of(lab.reviewer).get(url).text
    assert "you changed what it uses or prints" in page and "Approve and issue" not in page


def test_the_page_gives_each_remedy_with_its_links(lab, client_of):
    first = make_submitted(lab)
    lab.method = make_method(lab, "thermometer-comparison")
    second = make_submitted(lab, first.item)
    page = client_of(lab.reviewer).get(f"/review/{second.pk}/").text
    assert f'not needed. <a href="{first.get_absolute_url()}">{first.number}</a>' in page
    (certificate,) = approve_all(lab, first)
    page = client_of(lab.reviewer).get(f"/review/{second.pk}/").text
    assert f"If {certificate.number} is wrong, withdraw it." in page
    assert f'href="{certificate.get_absolute_url()}withdraw/"' in page and "Approve and issue" not in page


@pytest.mark.parametrize("looks_meanwhile", [None, "reviewer", "tech"])
def test_a_program_without_the_particulars_hash_signs_only_what_it_fetched(lab, api_of, looks_meanwhile):
    session, api = make_submitted(lab), api_of(lab.reviewer)
    url, stale = f"/api/v1/sessions/{session.pk}/", signature(api, session)
    save_equipment(actor=lab.tech, equipment=session.instrument, serial_number="SN-unseen")
    if looks_meanwhile:
        api_of(getattr(lab, looks_meanwhile)).get(f"{url}review/")
    assert api.post(f"{url}approve/", stale).status_code == 409
    if looks_meanwhile != "reviewer":  # The session's own version is no proof that the review was fetched.
        assert api.post(f"{url}approve/", stale | {"version": session.version}).status_code == 409

    review = api.get(f"{url}review/").json()
    assert review["particulars"]["item"]["serial_number"] == "SN-unseen" and review["objection"] == ""
    assert [(each["by"], each["takes_part"]) for each in review["changes"]] == [(lab.tech.pk, True)]
    assert api.post(f"{url}approve/", signature(api, session)).status_code == 201


def test_a_program_lets_an_amendment_take_the_newer_data(lab, api_of):
    amendment = open_amendment(actor=lab.tech, certificate=make_certificate(lab), reason="New drift")
    url = f"/api/v1/amendments/{amendment.pk}/newer-data/"
    assert api_of(lab.tech).post(url).status_code == 200
    assert not review_of(amendment.session).session.keeps_basis
    abandon_amendment(actor=lab.tech, amendment=amendment, reason="Not needed")
    assert api_of(lab.tech).post(url).status_code == 409
