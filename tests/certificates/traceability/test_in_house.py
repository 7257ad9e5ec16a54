"""What an in-house calibration does to the standard's other calibrations, and how that is undone."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from certificates.services.status import withdraw
from certificates.traceability.services.reinstating import reinstate_calibration
from instruments.register.services.equipment import save_equipment
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import Session
from instruments.standards.models import Calibration, StandardFunction
from instruments.standards.selectors import calibration_in_force, calibrations_until
from instruments.standards.services.calibrations import hold_in_reserve, put_in_force
from instruments.standards.services.entries import mark_voided
from instruments.standards.services.standards import record_check
from labcal.lab import audit
from tests.certificates.traceability.test_chain import RENAMED, working_standard
from tests.fixtures.certificates import amend, approve_all
from tests.fixtures.sessions import make_session, make_submitted
from tests.fixtures.standards import calibrate, days_ago, make_standard, points_of

# The fixtures' readings give a working standard a correction of −0.046 °C at 0 °C.
AGREEING = points_of(dict.fromkeys((-40, 0, 100, 200), "-0.045"))
MOVED = points_of(dict.fromkeys((-40, 0, 100, 200), "0.100"))


def probe(lab, points=AGREEING, **values):
    return working_standard(lab, "Working PRT", calibrated=True, points=points, **values)


def submitted(lab, function, nominals=("0",), **options):
    return make_submitted(lab, function=function, nominals=nominals, values={"resolution": "0.01"}, **options)


def calibrate_here(lab, function, *arguments, **options):
    return approve_all(lab, submitted(lab, function, *arguments, **options))[0]


def in_force(function, days=0):
    return calibration_in_force(StandardFunction.objects.get(pk=function.pk), days_ago(days))


def told(session, code):
    findings = evaluate_session(Session.objects.get(pk=session.pk)).findings
    return " ".join(str(each.message) for each in findings if each.code == code)


def test_the_same_days_outside_certificate_stays_and_returns(lab):
    function = probe(lab, points_of({0: "0", 100: "0"}), date=days_ago(0))
    outside, session = in_force(function), submitted(lab, function, ("0", "100"))
    assert f"{outside} is of the same day" in told(session, "displaces-calibration")
    (certificate,) = approve_all(lab, session)
    assert in_force(function).certificate_number == certificate.number
    assert not function.calibrations.exclude(voided_at=None).exists()
    assert "disagree" in told(make_session(lab, reference=function, nominals=["0"]), "standard-in-doubt")
    withdraw(actor=lab.manager, certificate=certificate, reason="The wrong probe")
    assert in_force(function) == outside


def test_amending_the_first_of_a_day_changes_neither_the_order_nor_its_due_date(lab):
    function = working_standard(lab, "Working PRT", interval_months=6)
    first, second = calibrate_here(lab, function), calibrate_here(lab, function)
    due = in_force(function).due
    save_equipment(actor=lab.tech, equipment=function.standard.equipment, interval_months=24)
    (amended,) = amend(lab, first, RENAMED)
    assert in_force(function).certificate_number == second.number
    withdraw(actor=lab.manager, certificate=second, reason="Done twice")
    assert (in_force(function).certificate_number, in_force(function).due) == (amended.number, due)


def test_a_single_point_that_agrees_waits_until_the_wide_certificate_is_due(lab):
    function = probe(lab, due=days_ago(-30))
    wide, session = in_force(function), submitted(lab, function)
    assert "−40 °C to 200 °C (4 points). Budgets go on using that one" in told(
        session, "displaces-calibration"
    )
    (amended,) = amend(lab, approve_all(lab, session)[0], RENAMED)
    assert "displaces-calibration" not in amended.approval.acknowledged
    assert in_force(function) == in_force(function, -30) == wide
    assert in_force(function, -31).certificate_number == amended.number
    assert approve_all(lab, make_submitted(lab, reference=function))[0].uses.get().calibration == wide


def test_one_that_never_took_over_does_not_hide_the_drift_between_its_neighbours(lab):
    function = probe(lab, date=days_ago(300))
    calibrate_here(lab, function, date=days_ago(50))
    calibrate(lab, function, date=days_ago(10), points=MOVED)
    assert [each.in_house for each in calibrations_until(function, days_ago(-1000))] == [False, False]


@pytest.mark.parametrize("cause", ["moved by −0.15 °C", "failed its check"])
def test_a_single_point_displaces_a_certificate_that_no_longer_holds(lab, cause):
    function = probe(lab, MOVED if "moved" in cause else AGREEING, check_limit="0.05")
    if "check" in cause:
        record_check(actor=lab.tech, function=function, date=days_ago(3), deviation="0.2")
    session = submitted(lab, function)
    assert cause in told(session, "displaces-calibration")
    approve_all(lab, session)
    assert in_force(function).in_house
    with pytest.raises(ValidationError, match=cause):
        hold_in_reserve(actor=lab.manager, calibration=in_force(function), reason="We need the range")


def test_a_wide_certificate_that_arrives_late_is_not_displaced_either(lab):
    function = working_standard(lab, "Working PRT")
    calibrate_here(lab, function)
    wide = calibrate(lab, function, date=days_ago(0), points=AGREEING)
    assert in_force(function) == wide


def test_the_manager_chooses_between_them(lab, client_of, api_of):
    function = probe(lab)
    wide, narrow = in_force(function), calibrate(lab, function, date=days_ago(5), points=AGREEING[1:2])
    url, why = f"/api/v1/standard-calibrations/{narrow.pk}/", {"reason": "A spot check"}
    assert "covers 0 °C only" in api_of(lab.tech).get(url).json()["notice"]
    assert "covers 0 °C only" in client_of(lab.tech).get(narrow.get_absolute_url()).text
    assert api_of(lab.tech).post(f"{url}reserve/", why, format="json").status_code == 403
    assert api_of(lab.manager).post(f"{url}reserve/", why, format="json").json()["in_reserve"]
    assert in_force(function) == wide
    assert "In reserve" in client_of(lab.tech).get(function.get_absolute_url()).text
    client_of(lab.manager).post(reverse("standards:calibration-put-in-force", args=[narrow.pk]), why)
    assert in_force(function) == narrow
    with pytest.raises(ValidationError, match="already"):
        put_in_force(actor=lab.manager, calibration=narrow, **why)


def test_withdrawing_a_certificate_does_not_undo_an_adjustment(lab):
    function = probe(lab)
    certificate = calibrate_here(lab, function)
    audit.save(lab.manager, function.calibrations.get(in_house=True), adjusted=True)
    withdraw(actor=lab.manager, certificate=certificate, reason="The bath was unstable")
    assert "was adjusted" in told(make_session(lab, reference=function), "standard-in-doubt")


def test_what_release_1_0_0_voided_can_be_reinstated(lab, client_of, api_of):
    function = probe(lab, date=days_ago(300))
    outside = calibrate(lab, function, date=days_ago(0), points=AGREEING)
    certificate = calibrate_here(lab, function)
    # The rows as that release wrote them, for a reviewer who reads Thai.
    audit.save(lab.reviewer, function.calibrations.get(in_house=True), session_id=None, in_reserve=False)
    mark_voided(lab.reviewer, outside, f"แทนที่ด้วยใบรับรอง {certificate.number}")
    withdraw(actor=lab.manager, certificate=certificate, reason="The wrong probe")
    session = make_session(lab, reference=function)
    assert str(outside) in told(session, "calibration-displaced")
    assert outside.get_absolute_url() in client_of(lab.manager).get("/").text
    page = reverse("traceability:reinstate", args=[outside.pk])
    assert page in client_of(lab.manager).get(outside.get_absolute_url()).text
    with pytest.raises(PermissionDenied):
        reinstate_calibration(actor=lab.tech, calibration=outside, reason="It is valid")
    url = f"/api/v1/standard-calibrations/{outside.pk}/reinstate/"
    assert api_of(lab.manager).post(url, {"reason": "It is valid"}, format="json").status_code == 200
    assert (in_force(function), told(session, "calibration-displaced")) == (outside, "")
    assert audit.history(outside).first().action == "reinstated"
    with pytest.raises(ValidationError, match="Only a calibration"):
        reinstate_calibration(
            actor=lab.manager, calibration=Calibration.objects.get(in_house=True), reason="Too"
        )


def test_an_amendment_cannot_make_the_chain_a_circle(lab):
    first, second = probe(lab), probe(lab)
    upper = calibrate_here(lab, first, ("-40", "200"), reference=second)
    calibrate_here(lab, second, ("-40", "200"), reference=first)
    with pytest.raises(ValidationError, match="circle"):
        amend(lab, upper, newer_data=True)


def test_a_sound_chain_raises_nothing_after_its_top_is_recalibrated(lab):
    primary, function = make_standard(lab), working_standard(lab, "Working PRT")
    calibrate_here(lab, function, ("0", "50", "100"), reference=primary, date=days_ago(30))
    calibrate(lab, primary, date=days_ago(5), points=points_of({0: "0.016", 100: "0.004"}))
    session = make_session(lab, reference=function)
    assert told(session, "standard-in-doubt") + told(session, "traceability-broken") == ""
