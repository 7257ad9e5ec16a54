"""The cross-checks' findings and their remedies, on the pages and in the API."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from instruments.register.services.equipment import save_equipment
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import change_visit
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.remedies import change_method
from instruments.sessions.services.workflow import reopen_session, submit_session
from labcal.lab import clock
from labcal.lab.services.methods import save_method
from tests.fixtures.certificates import make_certificate
from tests.fixtures.laboratory import make_instrument, make_item, make_method
from tests.fixtures.sessions import fill, join_run, make_session, prepare_session
from tests.instruments.sessions.test_pages import resubmit, url


@pytest.fixture(params=["page", "api"])
def follow(request, lab, client_of, api_of):
    """Carries out a remedy: by the link that the bench shows, or by the API's route of the same name."""

    def by_page(session, name, loaded=None, **values):
        client, address = (
            client_of(lab.tech),
            url(name, session, f"?visit={loaded.visit.pk}" if loaded else ""),
        )
        assert f'href="{address}"' in client.get(session.get_absolute_url()).text
        assert resubmit(client, address, **values).status_code == 302

    def by_api(session, name, loaded=None, **values):
        given = values | ({"point": loaded.point.pk} if loaded else {})
        answer = api_of(lab.tech).post(f"/api/v1/sessions/{session.pk}/{name}/", given)
        assert answer.status_code == 200, answer.content

    return by_page if request.param == "page" else by_api


def codes(session):
    session.refresh_from_db()
    return {finding.code for finding in evaluate_session(session).findings}


def item_with(lab, **registered):
    return make_item(lab, make_instrument(lab, **registered))


def days_on(days):
    return clock.at(clock.now() + timedelta(days=days))


def test_a_new_session_follows_the_present_rules(lab):
    assert evaluate_session(prepare_session(lab)).worksheet["method_version"] == METHOD_VERSION


def test_the_registers_tolerance_turns_a_false_pass_into_a_failure(lab, follow):
    session = make_session(lab, item_with(lab, tolerance={"offset": "3"}), nominals=["50", "100"])
    save_equipment(actor=lab.tech, equipment=session.instrument, tolerance={"offset": "0.01"})
    follow(session, "take-registered")
    assert "tolerance-differs" not in codes(session)
    assert {point["verdict"] for point in evaluate_session(session).result.to_dict()["points"]} == {"fail"}


def test_a_finding_reaches_the_technician_the_reviewer_and_the_api(lab, client_of, api_of):
    session = make_session(lab, item_with(lab, tolerance={"offset": "3"}))
    save_equipment(actor=lab.tech, equipment=session.instrument, tolerance={"offset": "0.1"})
    words = "The session judges by ±3 °C, but the register has ±0.1 °C."
    assert words in client_of(lab.tech).get(session.get_absolute_url()).text
    findings = api_of(lab.tech).get(f"/api/v1/sessions/{session.pk}/result/").json()["findings"]
    assert ("warning", "tolerance-differs", words) in [
        (f["severity"], f["code"], f["message"]) for f in findings
    ]
    submit_session(actor=lab.tech, session=session)
    assert words in client_of(lab.reviewer).get(reverse("certificates:review", args=[session.pk])).text


@pytest.mark.parametrize("by_page", [True, False])
def test_a_change_of_unit_converts_every_figure(lab, client_of, api_of, by_page):
    item = item_with(lab, unit="°F", resolution="0.18", tolerance={"offset": "0.9"})
    session = prepare_session(lab, item, nominals=["32", "212"])
    visit = load_points(session)[1].visit
    change_visit(actor=lab.tech, session=session, visit=visit, tolerance={"lower": "-1.8", "upper": "3.6"})
    if by_page:
        assert resubmit(client_of(lab.tech), url("set-up", session), unit="°C").status_code == 302
    else:
        assert api_of(lab.tech).patch(f"/api/v1/sessions/{session.pk}/", {"unit": "°C"}).status_code == 200
    session.refresh_from_db()
    assert (session.tolerance, session.setup["resolution"]) == ({"offset": "0.5"}, "0.1")
    assert [(loaded.nominal, loaded.point.tolerance) for loaded in load_points(session)] == [
        ("0", None),
        ("100", {"lower": "-1", "upper": "2"}),
    ]


def test_a_figure_that_is_retyped_with_the_unit_is_not_converted(lab, client_of):
    session = prepare_session(lab, item_with(lab, unit="°F", resolution="0.1", tolerance={"offset": "0.9"}))
    resubmit(client_of(lab.tech), url("set-up", session), unit="°C", tolerance_offset="0.3")
    session.refresh_from_db()
    # A step of 0.1 °F is no step of a display in °C, so it is asked for again.
    assert (session.tolerance, session.setup.get("resolution")) == ({"offset": "0.3"}, None)
    assert "resolution" in [gap.field for gap in evaluate_session(session).gaps]


def test_a_tolerance_with_no_equivalent_is_cleared_and_not_in_silence(lab, api_of):
    session = prepare_session(lab, tolerance={"percent_of_reading": "1"})
    api_of(lab.tech).patch(f"/api/v1/sessions/{session.pk}/", {"unit": "°F"})
    assert "tolerance-differs" in codes(session)
    assert session.tolerance is None


def test_the_nominal_reached_is_taken_by_the_whole_bath_and_the_repeat(lab, follow):
    session = prepare_session(lab, nominals=["50", "100", "50"])
    mate = join_run(lab, session, item_with(lab, unit="°F"))
    for loaded in load_points(session)[::2]:
        append_readings(
            actor=lab.tech, point=loaded.point, series="reference", values=["60.011", "60.012"] * 2
        )
    suggested = {f.suggested for f in evaluate_session(mate).findings if f.code == "off-nominal"}
    assert suggested == {"140"}
    follow(mate, "use-nominal", load_points(mate)[0])
    assert [loaded.nominal for loaded in load_points(session)] == ["60", "100", "60"]
    assert "off-nominal" not in codes(fill(lab, session)) | codes(fill(lab, mate))


def test_a_retired_methods_bath_moves_together(lab, follow):
    session = make_session(lab)
    mate, successor = fill(lab, join_run(lab, session)), make_method(lab, "thermometer-comparison")
    save_method(actor=lab.manager, method=lab.method, retired=True)
    follow(session, "change-method", method=successor.pk)
    assert [submit_session(actor=lab.tech, session=each).method for each in (session, mate)] == [
        successor
    ] * 2


def test_a_retired_methods_certificate_is_amended_under_that_method(lab):
    session = make_certificate(lab).approval.session
    save_method(actor=lab.manager, method=lab.method, retired=True)
    reopen_session(actor=lab.tech, session=session, reason="A typing mistake")
    assert "method-retired" not in codes(session)
    with pytest.raises(ValidationError, match="keeps the method"):
        change_method(actor=lab.tech, session=session, method=make_method(lab, "thermometer-comparison"))


def test_each_point_is_dated_by_its_own_readings(lab, time_travel, follow):
    session, began = prepare_session(lab, nominals=["0", "50"]), clock.today()
    for series, value in (("reference", "0.012"), ("instrument", "0.06")):
        append_readings(
            actor=lab.tech, point=load_points(session)[0].point, series=series, values=[value] * 3
        )
    with days_on(5):
        follow(fill(lab, session), "redate")
        first, second = load_points(session)
        assert (first.conditions.date, second.conditions.date) == (began, began + timedelta(days=5))
        assert second.functions == first.functions
        assert "date-in-doubt" not in codes(session)
        assert {gap.field for gap in evaluate_session(session).gaps} == {"temperature", "humidity"}


@pytest.mark.parametrize("by_page", [True, False])
def test_a_reason_for_late_entry_is_taken_though_the_bath_is_locked(
    lab, time_travel, client_of, api_of, by_page
):
    session = prepare_session(lab)
    mate, conditions = join_run(lab, session), session.run.conditions.get()
    with days_on(5):
        submit_session(actor=lab.tech, session=fill(lab, mate))
        assert "date-in-doubt" in codes(fill(lab, session))
        given = {"late_reason": "Read on site"}
        if by_page:
            address = url("conditions", session, f"?conditions={conditions.pk}")
            assert resubmit(client_of(lab.tech), address, **given).status_code == 302
        else:
            assert (
                api_of(lab.tech).post(f"/api/v1/sessions/{session.pk}/conditions/", given).status_code == 200
            )
        assert codes(session) & {"date-in-doubt", "late-entry"} == {"late-entry"}
        assert (
            "Read on site" in client_of(lab.reviewer).get(reverse("certificates:review", args=[mate.pk])).text
        )


def test_an_evenings_work_may_run_past_midnight(lab, time_travel):
    with clock.at((clock.now() + timedelta(days=1)).replace(hour=22)):
        session = prepare_session(lab)
        with days_on(1 / 8):
            assert clock.today() > session.run.conditions.get().date
            assert "date-in-doubt" not in codes(fill(lab, session))
