import csv
import io

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from instruments.register.services.customers import save_customer
from instruments.sessions.models import Plan, Reading, Session
from instruments.sessions.pages.live import SavingRate, fingerprint
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.standards.services.sources import enter_survey, save_source
from labcal.lab import audit
from labcal.lab.parsing.tables import read_table
from tests.fixtures.laboratory import make_instrument, make_item
from tests.fixtures.sessions import join_run, make_session, prepare_session
from tests.fixtures.standards import days_ago, make_source, make_standard


@pytest.fixture
def tech(lab, client_of):
    return client_of(lab.tech)


def url(name, session, query=""):
    return reverse(f"bench:{name}", args=[session.pk]) + query


def send(client, session, *values, **changes):
    point = load_points(session)[0].point.pk
    readings = [{"point": point, "series": "instrument", "value": value} for value in values]
    batch = {
        "user": session.started_by_id,
        "birthmark": fingerprint(session),
        "point": str(point),
        "readings": readings,
    }
    return client.post(url("cells", session), batch | changes, content_type="application/json")


def resubmit(client, address, **changes):
    """Posts a form as it was shown, but for `changes`."""
    context = client.get(address).context
    shown = {field.name: field.value() for field in context["form"] if field.value() is not None}
    return client.post(address, shown | {"seen": context["seen"]} | changes)


def test_saving_a_cell_costs_the_same_queries_in_a_long_session(lab, tech):
    counts = []
    for nominals in (["0"], [str(n) for n in range(8)] * 2):
        session = make_session(lab, nominals=nominals)
        with CaptureQueriesContext(connection) as queries:
            answer = send(tech, session, "0.07").json()
        counts.append(len(queries))
        assert len(answer["cells"]) == 9
    assert counts[0] == counts[1]


def test_a_saved_cells_budget_is_the_one_that_the_whole_session_gives(lab, tech):
    session = make_session(lab, nominals=["50", "0", "100", "0"])
    quick = send(tech, session, "50.09").json()
    whole = tech.get(url("live", session, f"?point={quick['point']}")).json()
    assert "Short-term stability" in quick["parts"]["budget"]
    assert quick["parts"].items() <= whole["parts"].items()
    assert tech.get(url("live", session, f"?since={whole['stamp']}")).status_code == 204


def test_a_refused_cell_does_not_keep_the_others_out(lab, tech):
    session = prepare_session(lab, nominals=["20"])
    outcomes = send(tech, session, "20.1", "20,150", "x" * 200, "20.2").json()["outcomes"]
    assert [outcome["status"] for outcome in outcomes] == ["saved", "refused", "refused", "saved"]
    assert outcomes[1]["candidates"] == ["20.150", "20150"]


def test_entries_from_another_user_or_another_database_are_not_taken(lab, tech):
    session = prepare_session(lab, nominals=["20"])
    assert send(tech, session, "20.1", user=lab.reviewer.pk).status_code == 401
    assert send(tech, session, "20.1", birthmark="1.5").status_code == 404
    assert send(tech, session, readings="20.1").status_code == 400
    assert not Reading.objects.exists()


def test_the_set_up_form_changes_only_what_was_changed(lab, tech):
    session = make_session(
        lab, make_item(lab, make_instrument(lab, sensor="pt200", tolerance={"class": "A"}))
    )
    before = audit.snapshot(Session.objects.get())
    assert resubmit(tech, url("set-up", session), remarks="Clean").status_code == 302
    assert audit.snapshot(Session.objects.get()) == before | {"remarks": "Clean"}
    refused = resubmit(tech, url("set-up", session), immersion="deep", remarks="Kept")
    assert (refused.status_code, "Kept" in refused.text, "is not a number" in refused.text) == (
        400,
        True,
        True,
    )


def test_a_stale_form_of_conditions_is_not_saved(lab, tech):
    session = prepare_session(lab, nominals=["0"])
    conditions = session.run.conditions.get()
    address = url("conditions", session, f"?conditions={conditions.pk}")
    seen = tech.get(address).context["seen"]
    save_conditions(
        actor=lab.tech, session=session, conditions=conditions, standards={"reference": make_standard(lab)}
    )
    assert "Someone changed this" in resubmit(tech, address, seen=seen).text


def test_a_second_bath_takes_over_some_points(lab, tech):
    session, furnace = prepare_session(lab, nominals=["0", "300"]), make_source(lab, kind="furnace")
    hot = load_points(session)[1].visit
    assert resubmit(tech, url("conditions", session), source=furnace.pk, visits=[hot.pk]).status_code == 302
    assert [loaded.conditions.source.kind for loaded in load_points(session)] == ["liquid-bath", "furnace"]
    page = tech.get(url("session", session))
    assert "Conditions B" in page.text
    assert list(page.context["form"].fields) == [
        f"{key}-{load_points(session)[1].conditions.pk}"
        for key in ("temperature", "humidity", "temperature_half_width")
    ]


def test_the_bench_warns_of_an_old_date_and_of_a_customer_without_a_contact(lab, tech):
    customer = save_customer(actor=lab.tech, name="Contactless Example", address="4 Sample Street")
    item = make_item(lab, make_instrument(lab, customer), received_on=days_ago(1))
    page = tech.get(url("session", prepare_session(lab, item, nominals=["0"], date=days_ago(1)))).text
    assert f"are dated {days_ago(1)}" in page
    assert "must name a contact" in page


def test_the_sessions_small_forms(lab, tech):
    session, waiting = prepare_session(lab, nominals=["0", "50"]), make_item(lab)
    first, second = (loaded.visit.pk for loaded in load_points(session))
    for name, query, values in [
        ("edit-point", f"?visit={second}", {"nominal": "60", "tolerance": "parts", "tolerance_digits": "2"}),
        ("remove-point", f"?visit={first}", {}),
        ("save-plan", "", {"name": "Sixty"}),
        ("add-instruments", "", {"items": [waiting.pk]}),
        ("adjust", "", {"note": "Zeroed"}),
    ]:
        assert resubmit(tech, url(name, session, query), **values).status_code == 302, name
    assert [(p.full_title, p.point.tolerance) for p in load_points(session)] == [
        ("60 °C · As found", {"digits": "2"}),
        ("60 °C · As left", {"digits": "2"}),
    ]
    assert [loaded.title for loaded in load_points(waiting.sessions.get())] == ["60 °C"]
    assert "Reference PRT" in tech.get(Plan.objects.get().get_absolute_url()).text
    assert "Sixty" in tech.get(f"{reverse('bench:start')}?item={make_item(lab).pk}").text


def test_text_stays_text_on_the_page_and_in_exports(lab, tech):
    session = make_session(lab, nominals=["0"])
    set_up(actor=lab.tech, session=session, channels=["=1+1<b>"])
    for address in (url("session", session), url("session", session, "?tab=results"), url("live", session)):
        assert "=1+1&lt;b&gt;" in tech.get(address).text
        assert "=1+1<b>" not in tech.get(address).text
    rows = list(
        csv.DictReader(
            io.StringIO(tech.get(url("export", session, "?table=readings")).content.decode("utf-8-sig"))
        )
    )
    assert [row["Reading"] for row in rows] == [
        "0.012",
        "0.014",
        "0.011",
        "0.013",
        "0.06",
        "0.07",
        "0.06",
        "0.06",
    ]
    assert rows[0]["Channel"] == "'=1+1<b>"
    assert read_table(tech.get(url("export", session)).content, "S1.xlsx").rows[1][3] == "=1+1<b>"


def test_the_exported_budget_adds_up_to_the_exported_u(lab, tech):
    session = make_session(lab, nominals=["0"])
    budget, (result,) = (
        list(csv.DictReader(io.StringIO(tech.get(url("export", session, f"?table={name}")).text)))
        for name in ("budgets", "results")
    )
    assert sum(float(row["|c|·u"]) ** 2 for row in budget) == pytest.approx(float(result["u"]) ** 2)


def test_a_customer_sees_nothing_of_the_bench_or_of_who_shared_it(lab, client_of):
    session = make_session(lab, nominals=["0"])
    mate = join_run(lab, session, make_item(lab, make_instrument(lab, lab.borealis, serial_number="THEIRS")))
    customer = client_of(lab.customer)
    for each in (session, mate):
        assert customer.get(each.get_absolute_url()).status_code in (403, 404)
    for address in ("/", session.instrument.get_absolute_url()):
        text = customer.get(address).text
        assert not any(word in text for word in ("THEIRS", "Borealis", "/sessions/"))


@pytest.mark.parametrize("nominal", ["0", "1e35", "1e-35"])
def test_absurd_numbers_never_break_the_page(lab, tech, nominal):
    session = prepare_session(lab, nominals=[nominal] * 2, unit="°F", tolerance={"offset": "1e-30"})
    values = ["1e28", "-1e28", "1e-27", "0", "9" * 29]
    for loaded in load_points(session):
        append_readings(actor=lab.tech, point=loaded.point, series="instrument", values=values)
        append_readings(actor=lab.tech, point=loaded.point, series="reference", values=["-17.8"] * 3)
    for name, query in (("session", ""), ("session", "?tab=results"), ("live", ""), ("export", "")):
        assert tech.get(url(name, session, query)).status_code == 200


def test_a_session_is_found_by_its_number(lab, tech):
    wanted, _other = make_session(lab), make_session(lab)
    assert list(tech.get(reverse("bench:sessions"), {"q": wanted.number}).context["page"].rows) == [wanted]
    assert wanted.get_absolute_url() in tech.get("/search/", {"q": wanted.number.lower()}).text


def test_saving_is_refused_past_its_rate(lab, tech, monkeypatch):
    session = make_session(lab)
    cache.clear()
    monkeypatch.setattr(SavingRate, "rate", "2/min")
    assert [send(tech, session, value).status_code for value in ("50.1", "50.2", "50.3")] == [200, 200, 429]
    assert not Reading.objects.filter(value="50.3").exists()


def test_a_blocker_leads_to_the_source_and_to_its_unconfirmed_survey(lab, tech):
    source = save_source(actor=lab.tech, description="New bath", serial_number="B-1")
    points = [{"at": at, "uniformity": "0.01", "stability": "0.01"} for at in ("0", "100")]
    survey = enter_survey(actor=lab.tech, source=source, date=days_ago(1), basis="report", points=points)
    checklist = tech.get(url("session", prepare_session(lab, source=source))).context["checklist"]
    assert {item.finding.code: item.links[0].url for item in checklist.blockers} == {
        "source-not-surveyed": source.get_absolute_url(),
        "awaiting-confirmation": survey.get_absolute_url(),
    }
