"""In-house calibrations, the chain that they form, and what later entries leave alone."""

import re
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from certificates.document import dcc_xml
from certificates.services.status import withdraw
from certificates.traceability.selectors.corrections import corrections_of
from instruments.importing.services.history import record_earlier
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import Session
from instruments.sessions.services.workflow import submit_session
from instruments.standards.parsing.dcc import read_dcc
from instruments.standards.selectors import calibration_in_force
from instruments.standards.services.calibrations import void_calibration
from instruments.standards.services.sources import confirm_survey, enter_survey
from instruments.standards.services.standards import record_check, void_check
from labcal.lab import files
from labcal.metrology import evaluate
from tests.fixtures.certificates import amend, approve_all, fresh, make_certificate, rendered
from tests.fixtures.sessions import make_session, make_submitted
from tests.fixtures.standards import calibrate, days_ago, make_scope, make_source, make_standard
from tests.fixtures.traceability import flat, received

RENAMED = {"item.serial_number": "A-17"}


def working_standard(lab, name, **values):
    """It has only a specification, and is calibrated here."""
    probe = {"sensor": "pt100", "diameter": "3", "resolution": "0.01", "calibrated": False}
    return make_standard(lab, description=name, **probe | values)


def calibrate_here(lab, function, reference, days, **options):
    return make_certificate(
        lab,
        function=function,
        reference=reference,
        date=days_ago(days),
        values={"resolution": "0.01"},
        **options,
    )


def in_force(function):
    return calibration_in_force(function, days_ago(0))


def test_an_approved_in_house_calibration_becomes_the_next(lab):
    working = working_standard(lab, "Working PRT", interval_months=6)
    certificate = calibrate_here(lab, working, make_standard(lab, points=flat("0.005")), 30)
    calibration = in_force(working)
    assert (calibration.certificate_number, calibration.date) == (certificate.number, days_ago(30))
    assert (calibration.in_house, calibration.entered_by, calibration.confirmed_by) == (
        True,
        lab.tech,
        lab.reviewer,
    )
    assert 181 <= (calibration.due - calibration.date).days <= 184
    # The reference read 0.0125 high and is corrected by 0.005; the working standard read 0.0625 high.
    assert [float(point["correction"]) for point in calibration.points] == pytest.approx([-0.045] * 3)
    printed = [point["reported"]["expanded"] for point in certificate.frozen.result["points"]]
    assert [Decimal(str(point["expanded"])) for point in calibration.points] == [Decimal(u) for u in printed]
    with pytest.raises(ValidationError, match="amend or withdraw"):
        void_calibration(actor=lab.manager, calibration=calibration, reason="No")


def test_it_follows_its_certificate_through_amendment_and_withdrawal(lab):
    working = working_standard(lab, "Working PRT", calibrated=True)
    outside = in_force(working)
    (amended,) = amend(lab, calibrate_here(lab, working, make_standard(lab), 30), RENAMED)
    assert [each.certificate_number for each in working.calibrations.filter(voided_at=None)] == [
        outside.certificate_number,
        amended.number,
    ]
    withdraw(actor=lab.manager, certificate=amended, reason="The bath was unstable")
    assert in_force(working) == outside
    assert "The bath was unstable" in working.calibrations.get(certificate_number=amended.number).void_reason


def test_a_standard_cannot_calibrate_itself(lab):
    working = working_standard(lab, "Working PRT", calibrated=True)
    with pytest.raises(ValidationError, match="itself"):
        calibrate_here(lab, working, working, 1)


def test_a_result_that_the_standard_cannot_take_is_refused_before_review(lab):
    with pytest.raises(ValidationError, match=r"in °C, but .* is read in Ω"):
        make_submitted(lab, function=working_standard(lab, "SPRT", unit="Ω"), values={"resolution": "0.01"})


def test_the_chain_runs_through_in_house_calibrations_to_the_outside_laboratory(lab, client_of, api_of):
    primary = make_standard(lab, description="Primary")
    second, third = working_standard(lab, "Second"), working_standard(lab, "Third")
    upper, lower = calibrate_here(lab, second, primary, 30), calibrate_here(lab, third, second, 20)
    certificate = make_certificate(lab, reference=third)
    outside = in_force(primary)
    calibrate(lab, primary, date=days_ago(10))

    links = api_of(lab.customer).get(f"/api/v1/certificates/{certificate.pk}/traceability/").json()
    assert [(link["serves"], link["standard"].split()[0], link["certificate_number"]) for link in links] == [
        (certificate.number, "Third", lower.number),
        (lower.number, "Second", upper.number),
        (upper.number, "Primary", outside.certificate_number),
    ]
    url = reverse("traceability:chain", args=[certificate.pk])
    page = client_of(lab.customer).get(url).text
    assert re.search("Third.*In-house.*Second.*In-house.*Primary.*Outside laboratory", page, re.DOTALL)
    assert "/standards/" not in page
    assert client_of(lab.customer2).get(url).status_code == 404


def test_later_entries_change_no_certificate_and_no_earlier_session(lab):
    reference, bath = make_standard(lab, check_limit="0.5"), make_source(lab)
    used = {"reference": reference, "source": bath, "date": days_ago(30)}
    certificate = rendered(make_certificate(lab, received(lab, lab.acme), **used))
    submitted = make_submitted(lab, received(lab, lab.acme), **used)

    def results(session):
        return evaluate_session(Session.objects.get(pk=session.pk)).result.to_dict()

    before, text, pdf = results(submitted), certificate.frozen.text, certificate.rendition.pdf.sha256
    record_check(actor=lab.tech, function=reference, date=days_ago(29), deviation="0.4")
    calibrate(lab, reference, date=days_ago(5), points=flat("0.3"))
    figures = [{"at": at, "uniformity": "0.2", "stability": "0.2"} for at in ("0", "100")]
    survey = enter_survey(actor=lab.tech, source=bath, date=days_ago(29), basis="report", points=figures)
    confirm_survey(actor=lab.reviewer, survey=survey)
    make_scope(lab, expanded="0.9", valid_from=days_ago(29))

    certificate = fresh(certificate)
    assert (certificate.frozen.text, certificate.rendition.pdf.sha256) == (text, pdf)
    assert evaluate(certificate.frozen.worksheet).to_dict()["points"] == before["points"]
    assert results(submitted) == before
    assert approve_all(lab, submitted)[0].frozen.result["points"] == before["points"]
    # The same readings taken today are changed by them.
    today = results(make_session(lab, reference=reference, source=bath))["points"][0]
    assert today["reported"] == {"value": "0.25", "expanded": "0.90"}


def test_another_laboratory_can_import_our_digital_certificate(lab):
    certificate = make_certificate(
        lab, reference=make_standard(lab, points=flat("0.005")), nominals=("0", "100")
    )
    found = read_dcc(dcc_xml(certificate.frozen.content), unit="°C")
    assert (found.number, found.calibrated_on) == (certificate.number, certificate.calibrated_on)
    assert certificate.instrument.serial_number in found.identities
    (table,) = found.tables
    assert [float(point["at"]) for point in table.points] == pytest.approx([0.0625, 100.0625], abs=0.001)
    assert [point["correction"] for point in table.points] == ["-0.045"] * 2


def test_a_failed_check_blocks_submission_and_approval_even_of_earlier_work(lab):
    reference = make_standard(lab, check_limit="0.01")
    used = {"reference": reference, "date": days_ago(9)}
    draft = make_session(lab, received(lab, lab.acme), **used)
    submitted = make_submitted(lab, received(lab, lab.acme), **used)
    check = record_check(actor=lab.tech, function=reference, date=days_ago(1), deviation="0.02")
    with pytest.raises(ValidationError, match="out of service"):
        submit_session(actor=lab.tech, session=draft)
    with pytest.raises(ValidationError, match="out of service"):
        approve_all(lab, submitted)
    void_check(actor=lab.manager, check=check, reason="The ice had melted")
    assert approve_all(lab, submitted)


def test_an_instruments_corrections_over_the_years(lab, client_of):
    first = make_certificate(lab, reference=make_standard(lab, points=flat("0.005")), nominals=("0", "0"))
    instrument = first.instrument
    row = {"nominal": "0", "correction": "-0.02", "expanded": "", "channel": "", "phase": ""}
    sheet = files.store(lab.tech, name="old.csv", content=b"old", media_type="text/csv")
    record_earlier(
        actor=lab.tech,
        spreadsheet=sheet,
        instrument=instrument,
        calibrated_on=days_ago(700),
        certificate_number="OLD-1",
        results=[row],
    )
    (amended,) = amend(lab, first, RENAMED)
    found = corrections_of(lab.customer, instrument)
    assert [(each.number, str(each.correction)) for each in found] == [
        ("OLD-1", "-0.02"),
        (amended.number, "-0.045"),
    ]
    assert "Corrections over the years" in client_of(lab.customer).get(instrument.get_absolute_url()).text
