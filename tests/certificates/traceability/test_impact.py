"""From a standard to the certificates that it touched."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from certificates.models import FrozenContent
from certificates.traceability.selectors import shifts
from certificates.traceability.selectors.impact import Inquiry
from certificates.traceability.services import note_recalculation
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.workflow import submit_session
from labcal.lab import audit
from tests.fixtures.certificates import approve_all
from tests.fixtures.sessions import ROOM, make_session
from tests.fixtures.standards import calibrate, days_ago, make_standard, points_of
from tests.fixtures.traceability import flat


def impacts(lab, story, found=None, since=200, until=0):
    inquiry = Inquiry(story.suspect.standard, days_ago(since), days_ago(until), found)
    return {each.certificate: each for each in inquiry.impacts(list(inquiry.certificates(lab.tech)))}


def test_only_the_certificates_and_points_that_used_it_in_the_period(lab, story):
    listed = {
        number: [m.issued["nominal"] for m in each.shifts] for number, each in impacts(lab, story).items()
    }
    assert listed == {story.whole: [0, 50, 100], story.partly: [100]}
    assert list(impacts(lab, story, since=250, until=250)) == [story.before]
    # The day that counts is the point's own, not the session's first.
    assert list(impacts(lab, story, since=99, until=60)) == []


def test_each_result_moves_by_the_change_of_correction_and_nothing_is_written(lab, story):
    found = calibrate(lab, story.suspect, date=days_ago(1), points=points_of({0: "0.005", 100: "-0.055"}))
    record = audit.head(), list(FrozenContent.objects.values_list("text"))
    whole = impacts(lab, story, found)[story.whole]
    assert [point.shift for point in whole.shifts] == pytest.approx([0, -0.030, -0.060], abs=2e-5)
    # The new certificate has the same U, and the movement is not counted again as drift.
    assert [m.again["expanded"] for m in whole.shifts] == pytest.approx(
        [m.issued["expanded"] for m in whole.shifts]
    )
    # The error of 0.045 °C becomes 0.075 °C and 0.105 °C; U is 0.026 °C and the tolerance 0.1 °C.
    assert [m.issued["reported"] for m in whole.shifts] == [{"value": "-0.045", "expanded": "0.026"}] * 3
    assert [m.again["verdict"] for m in whole.shifts] == ["pass", "conditional-pass", "conditional-fail"]
    assert [(m.beyond, m.verdict_changes) for m in whole.shifts] == [
        (False, False),
        (True, True),
        (True, True),
    ]
    assert whole.shifts[2].ratio == pytest.approx(0.060 / 0.026, rel=1e-3)
    assert (audit.head(), list(FrozenContent.objects.values_list("text"))) == record


def test_after_an_adjustment_only_the_as_found_corrections_tell(lab, story):
    as_found = [{"at": "0", "correction": "0.105"}, {"at": "50", "correction": "0.205"}]
    found = calibrate(
        lab, story.suspect, date=days_ago(2), points=flat("0"), adjusted=True, as_found=as_found
    )
    whole = impacts(lab, story, found)[story.whole]
    assert [point.shift for point in whole.shifts] == [pytest.approx(0.1, abs=1e-4), pytest.approx(0.2), None]
    assert "does not cover" in whole.problems[0]

    unknown = calibrate(lab, story.suspect, date=days_ago(1), points=flat("0"), adjusted=True)
    assert {point.shift for point in impacts(lab, story, unknown)[story.whole].shifts} == {None}
    assert "not known" in Inquiry(story.suspect.standard, found=unknown).obstacle()


def test_a_late_certificates_impact_runs_to_the_last_use_of_the_old_corrections(lab, story, client_of):
    found = calibrate(lab, story.suspect, date=days_ago(80), points=flat("0.1"))
    page = client_of(lab.tech).get(found.get_absolute_url()).text
    assert f"since={days_ago(200)}&amp;until={days_ago(59)}&amp;found={found.pk}" in page


def test_export_by_customer_and_the_api(lab, story, client_of, api_of):
    found = calibrate(lab, story.suspect, date=days_ago(1), points=flat("-0.055"))
    url, query = (
        reverse("traceability:impact", args=[story.suspect.standard_id]),
        {"since": days_ago(200), "found": found.pk},
    )
    client = client_of(lab.manager)
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.get(url, query | {"export": "xlsx"}).content))
    sheets = [{row[1] for row in book.get_sheet_by_name(name).to_python()[1:]} for name in book.sheet_names]
    assert sheets == [{story.whole.number}, {story.partly.number}]
    one = client.get(url, query | {"export": "csv", "customer": lab.borealis.pk}).content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(one))
    assert [row[key] for key in ("Certificate", "Issued value", "Recomputed value", "Shift")] == [
        *(story.partly.number, "-0.045", "-0.105", "-0.060")
    ]
    answer = api_of(lab.tech).get(f"/api/v1/standards/{story.suspect.standard_id}/impact/", query).json()
    assert [(each["number"], each["verdict_changes"]) for each in answer["results"]] == [
        (story.partly.number, False),
        (story.whole.number, True),
    ]
    assert client_of(lab.customer).get(url).status_code == 403
    refused = client.get(url, {"since": "soon"})
    assert "since" in refused.context["form"].errors
    assert story.whole.number not in refused.text


def test_the_cost_depends_on_neither_matches_nor_other_certificates(lab, story, client_of):
    client, counts = client_of(lab.tech), []
    for since in (60, 300):
        with CaptureQueriesContext(connection) as queries:
            client.get(
                reverse("traceability:impact", args=[story.suspect.standard_id]), {"since": days_ago(since)}
            )
        counts.append(len(queries))
    assert counts[0] == counts[1]
    if connection.vendor == "sqlite":
        assert "SCAN" not in Inquiry(story.suspect.standard).certificates(lab.tech).explain()


def test_a_monitor_touches_the_sessions_whose_room_it_measured(lab, issued_certificate):
    monitor, session = make_standard(lab, kind="environment-monitor").standard, make_session(lab)
    conditions = session.run.conditions.get()
    save_conditions(actor=lab.tech, session=session, conditions=conditions, monitor=monitor, values=ROOM)
    watched = approve_all(lab, submit_session(actor=lab.tech, session=session))
    assert list(Inquiry(monitor, since=days_ago(0)).certificates(lab.tech)) == watched
    assert list(Inquiry(monitor, until=days_ago(1)).certificates(lab.tech)) == []


def test_a_calculation_that_a_later_version_corrected_is_listed(
    lab, issued_certificate, client_of, monkeypatch
):
    manager, url = client_of(lab.manager), reverse("traceability:recalculated")
    assert url not in manager.get("/").text
    for _again in range(2):
        note_recalculation(certificate=issued_certificate, engine_version="9.0")
    later = {"extra_terms": [{"name": "What the later version adds", "estimate": 0.1, "u": 0}]}
    evaluate = shifts.evaluate
    monkeypatch.setattr(shifts, "evaluate", lambda worksheet: evaluate(worksheet | later))
    assert url in manager.get("/").text
    ((_customer, [(impact, _state)]),) = manager.get(url).context["customers"]
    assert impact.certificate == issued_certificate
    assert [point.shift for point in impact.shifts] == pytest.approx(
        [0.1] * len(issued_certificate.frozen.result["points"])
    )
