"""The DCC and the API of a calibrator, a verification and a term-list budget."""

from lxml import etree

from certificates import document
from certificates.traceability.selectors.impact import Inquiry
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.workflow import submit_session
from labcal.metrology import evaluate
from tests.fixtures.certificates import approve_all
from tests.fixtures.documents import assert_valid_dcc
from tests.fixtures.procedures import (
    BLACKBODY,
    INSPECTED,
    begin,
    blackbody_standards,
    calibrator_standards,
    make_term_list,
    received,
)
from tests.fixtures.standards import calibrate, days_ago, make_standard
from tests.instruments.termlists.test_term_lists import measured


def issue(lab, session):
    return approve_all(lab, submit_session(actor=lab.tech, session=session))


def dcc_numbers(certificate, ref_type):
    xml = document.dcc_xml(certificate.frozen.content)
    assert_valid_dcc(xml)
    lists = etree.fromstring(xml).findall(f".//{{*}}quantity[@refType='{ref_type}']/{{*}}realListXMLList")
    return [(each.findtext("{*}valueXMLList"), each.findtext("{*}unitXMLList")) for each in lists]


def test_a_calibrator_through_the_api(lab, api_of):
    session = begin(lab, received(lab, "calibrator"), {"resistance": calibrator_standards(lab)["resistance"]})
    values = {"function": "source", "sensor": "pt100", "resolution": "0.1", "wires": 3, "junction": "23"}
    add_visits(actor=lab.tech, session=session, points=[{"nominal": "100", "values": values}])
    append_readings(actor=lab.tech, point=session.points.get(), series="reference", values=["138.5434"] * 3)
    (certificate,) = issue(lab, session)
    served = api_of(lab.tech).get(f"/api/v1/certificates/{certificate.pk}/").json()
    assert served["procedure"] == "calibrator"
    assert evaluate(served["worksheet"]).to_dict() == served["result"]
    assert served["result"]["points"][0]["equivalent"] == {"value": "0.100", "expanded": "0.058"}
    assert dcc_numbers(certificate, "basic_measurementError") == [("0.100", r"\kelvin")]


def test_a_verifications_documents(lab):
    session = begin(
        lab, received(lab, "blackbody-verification"), blackbody_standards(lab), BLACKBODY | INSPECTED
    )
    for loaded in load_points(session):
        for series, offset in zip(loaded.series, (0, 0.02, -0.01), strict=True):
            values = [f"{series.expected + offset:.2f}"] * series.minimum
            append_readings(actor=lab.tech, point=loaded.point, series=series.key, values=values)
    record, certificate = issue(lab, session)
    assert (record.stamp_number, record.due_on, record.verdict) == ("", None, "pass")
    assert (certificate.due_on - certificate.calibrated_on).days in (365, 366)
    assert dcc_numbers(record, "basic_measurementError") == [("0.020 0.020 0.020", r"\kelvin")]
    assert_valid_dcc(document.dcc_xml(certificate.frozen.content))


def test_an_inspection_that_fails_after_the_points_were_laid_out(lab):
    session = begin(lab, received(lab, "blackbody-verification"), {}, BLACKBODY | INSPECTED)
    set_up(actor=lab.tech, session=session, values={"markings": False})
    (record,) = issue(lab, session)
    assert (record.kind, record.verdict) == ("verification-record", "fail")
    assert_valid_dcc(document.dcc_xml(record.frozen.content))


def test_a_budget_in_another_unit_is_listed_by_an_impact_inquiry(lab):
    standard = make_standard(lab)
    (certificate,) = issue(lab, measured(lab, make_term_list(lab), standard=standard))
    inquiry = Inquiry(standard.standard, found=calibrate(lab, standard, date=days_ago(0)))
    (impact,) = inquiry.impacts(list(inquiry.certificates(lab.tech)))
    assert (impact.certificate, "by hand" in impact.problems[0]) == (certificate, True)
    assert dcc_numbers(certificate, "basic_measurementError") == [("0.30", r"\kilo\pascal")]
