import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.termlists.models import Revision
from instruments.termlists.services import retire_term_list, save_term_list
from tests.fixtures.procedures import PRESSURE_TERMS, begin, make_term_list, received
from tests.fixtures.standards import days_ago, make_scope, make_standard


def measured(lab, term_list, columns=(["100.4", "100.4"], ["100.1"], ["0.08"]), standard=None, **changes):
    standards = {"standard_1": standard or make_standard(lab)}
    session = begin(lab, received(lab, "budget"), standards, {"term_list": term_list.latest.pk}, **changes)
    add_visits(actor=lab.tech, session=session, points=[{"nominal": "100"}])
    (loaded,) = load_points(session)
    for series, values in zip(loaded.series, columns, strict=True):
        if values:
            append_readings(actor=lab.tech, point=loaded.point, series=series.key, values=values)
    return session


def reported(session):
    return evaluate_session(session).result.points[0].reported


def test_a_session_keeps_its_revision_and_its_readings_follow_their_terms(lab):
    term_list = make_term_list(lab)
    session = measured(lab, term_list)
    assert reported(session) == ("0.30", "0.11")  # 2·√(0.04² + 0.06²/3)
    indication, reference, head = PRESSURE_TERMS
    save_term_list(
        actor=lab.tech,
        term_list=term_list,
        terms=[head | {"size": "0.25"}, reference, indication],
        reason="Surveyed",
    )
    assert (reported(session), evaluate_session(session).obstacles) == (("0.30", "0.11"), [])
    set_up(actor=lab.tech, session=session, values={"term_list": term_list.latest.pk})
    assert reported(session) == ("0.30", "0.36")


def test_the_scope_floors_u_however_its_unit_is_spelt(lab):
    make_scope(lab, range_from="0", range_to="100", expanded="1.5", unit="%RH")
    assert reported(measured(lab, make_term_list(lab, unit="%RH"))) == ("0.3", "1.5")


def test_a_new_session_cannot_use_a_replaced_revision(lab):
    term_list = make_term_list(lab)
    first = term_list.latest
    save_term_list(actor=lab.tech, term_list=term_list, definition="Another wording.", reason="Clearer")
    session = measured(lab, term_list)
    set_up(actor=lab.tech, session=session, values={"term_list": first.pk})
    assert "was revised" in evaluate_session(session).obstacles[0]


@pytest.mark.parametrize(
    ("columns", "obstacle"),
    [
        ((["1", "1"], ["1", "2"], ["0.1"]), "takes one value"),
        ((["1", "1"], ["1"], []), "Nothing is entered for “Reference”"),
        ((["1", "1"], ["1"], ["-0.1"]), "at least 0"),
    ],
)
def test_a_value_typed_at_the_bench_is_never_guessed(lab, columns, obstacle):
    (found,) = evaluate_session(measured(lab, make_term_list(lab), columns)).obstacles
    assert obstacle in found


def test_only_an_error_takes_a_tolerance_and_the_standards_must_be_in_order(lab):
    overdue = make_standard(lab, due=days_ago(1))
    session = measured(
        lab, make_term_list(lab, quantity="correction"), standard=overdue, tolerance={"offset": "1"}
    )
    tolerance, standard = evaluate_session(session).obstacles
    assert "result is an error" in tolerance and "was due for calibration" in standard


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ([], "from 1 to 60"),
        ([{"name": "A", "form": "u"}], "Term 1, size"),
        ([{"name": "A", "form": "u", "size": "-1"}], "Term 1, size"),
        ([{"name": "A", "form": "u", "size": "1", "k": "2"}], "Only U has a k"),
        ([{"name": "A", "form": "u", "size": "1", "typed": "size"}], "typed at each point"),
        ([{"name": "A", "form": "readings", "estimate": "1"}], "The readings give this"),
        ([{"name": "A", "form": "readings", "sensitivity": "0.0"}], "leave the term out"),
        ([{"name": "A", "form": "readings"}] * 2, "Two terms"),
    ],
)
def test_a_term_that_would_be_misread_is_refused(lab, terms, cause):
    with pytest.raises(ValidationError, match=cause):
        make_term_list(lab, terms=terms)


def test_the_api_adds_revises_and_retires(lab, api_of):
    api, url = api_of(lab.tech), "/api/v1/term-lists/"
    given = {"name": "Gauge", "unit": "ºC", "definition": "An error.", "terms": PRESSURE_TERMS}
    added = api.post(url, given, format="json").json()
    assert (added["revisions"][0]["terms"], added["revisions"][0]["unit"]) == (PRESSURE_TERMS, "°C")
    assert "name" in api.post(url, given, format="json").json()
    url += f"{added['id']}/"
    assert list(api.patch(url, {"unit": "bar"}, format="json").json()) == ["reason"]
    assert api.patch(url, {"terms": [{"size": "1"}], "reason": "x"}, format="json").status_code == 400
    assert len(api.patch(url, {"name": "Manometer"}, format="json").json()["revisions"]) == 1
    revised = api.patch(url, {"unit": "bar", "reason": "Wrong unit"}, format="json").json()
    assert [revision["unit"] for revision in revised["revisions"]] == ["°C", "bar"]
    assert api.post(url + "retire/").json()["retired"]
    assert not Revision.current().exists()


def test_the_page_revises_a_list_and_refuses_a_stale_form(lab, client_of):
    term_list, client = make_term_list(lab), client_of(lab.tech)
    url = reverse("termlists:revise", args=[term_list.pk])
    seen = client.get(url).context["seen"]
    posted = {
        "name": "Gauge",
        "quantity": "error",
        "definition": "An error.",
        "reason": "Simpler",
        "seen": seen,
    }
    posted |= {
        "terms-TOTAL_FORMS": 7,
        "terms-INITIAL_FORMS": 3,
        "terms-1-name": "Indication",
        "terms-1-form": "readings",
    }
    assert client.post(url, posted).status_code == 302
    assert (term_list.latest.terms, term_list.latest.definition) == (PRESSURE_TERMS[:1], "An error.")
    assert client.post(url, posted | {"definition": "Another."}).status_code == 400
    assert client.post(url, posted | {"terms-TOTAL_FORMS": "many"}).status_code == 400
    earlier = client.get(term_list.revisions.earliest("number").get_absolute_url()).content.decode()
    assert "earlier revision" in earlier and "(0.01 + 0.0005·|x|) kPa" in earlier
    retire_term_list(actor=lab.tech, term_list=term_list)
    assert "Retired" in client.get(reverse("termlists:term-lists")).content.decode()
