import json

import pytest

from instruments.sessions.models import Reading
from tests.fixtures.laboratory import make_item
from tests.fixtures.sessions import ROOM, SETUP, make_session, prepare_session
from tests.fixtures.standards import make_source, make_standard


@pytest.fixture
def api(lab, api_of):
    return api_of(lab.tech)


def ok(response):
    assert response.status_code in (200, 201), response.content
    return response.json()


def test_a_whole_calibration(lab, api):
    started = ok(api.post("/api/v1/sessions/", {"item": make_item(lab).pk}))
    url = f"/api/v1/sessions/{started['id']}/"
    assert "immersion" in [
        field["key"] for field in ok(api.get(url + "fields/"))["setup"] if field["required"]
    ]
    setup = {
        "version": started["version"],
        "values": SETUP,
        "inspection": "Good",
        "tolerance": {"offset": 0.1},
    }
    ok(api.patch(url, setup))
    assert api.patch(url, setup).status_code == 409
    conditions = {
        "source": make_source(lab).pk,
        "standards": {"reference": make_standard(lab).pk},
        "values": ROOM,
    }
    assert ok(api.post(url + "conditions/", conditions)) == ok(api.get(url + "conditions/"))[0]
    (point,) = ok(api.post(url + "points/", {"points": [{"nominal": 0}]}))
    refusal = api.post(url + "submit/", {})
    assert (refusal.status_code, "at least 3 readings" in refusal.text) == (400, True)

    readings = [
        {"point": point["id"], "series": series, "value": f"<{value}>"}
        for series, value in (("reference", "0.010"), ("instrument", "0.10"))
    ] * 3
    body = json.dumps({"readings": readings}).replace('"<', "").replace('>"', "")
    ok(api.post(url + "readings/", body, content_type="application/json"))
    result = ok(api.get(url + "result/"))
    assert result["worksheet"]["points"][0]["instrument"] == ["0.10"] * 3
    assert result["result"]["points"][0]["reported"]["value"] == "-0.086"
    assert result["obstacles"] == []
    assert api.post(url + "submit/", {"worksheet_hash": "other"}).status_code == 409
    assert ok(api.post(url + "submit/", {"worksheet_hash": result["worksheet_hash"]}))["state"] == "submitted"
    assert api.patch(url, {"remarks": "Late"}).status_code == 409
    assert ok(api.post(url + "take-back/"))["state"] == "draft"


def test_a_held_reading_is_listed_and_decided(lab, api):
    url = f"/api/v1/sessions/{make_session(lab, nominals=['0']).pk}/"
    entry = {
        "point": ok(api.get(url + "points/"))[0]["id"],
        "series": "instrument",
        "row": 1,
        "value": "0.09",
    }
    assert ok(api.post(url + "readings/", {"readings": [entry]}))["readings"][0]["status"] == "held"
    (held,) = ok(api.get(url + "held/"))
    assert ok(api.post(url + "held/", {"id": held["id"], "take": True})) == []
    latest = ok(api.get(url + "readings/"))["results"][0]
    assert (latest["previous"], latest["value"]) == ("0.06", "0.09")


def test_points_and_plans(lab, api):
    session = prepare_session(lab, nominals=["0", "50"])
    url = f"/api/v1/sessions/{session.pk}/"
    first, second = (point["id"] for point in ok(api.get(url + "points/")))
    ok(api.post(url + "change-point/", {"point": second, "nominal": "60"}))
    ok(api.post(url + "remove-point/", {"point": first}))
    plan = ok(api.post("/api/v1/plans/", {"session": session.pk, "name": "Sixty"}))
    other = ok(api.post("/api/v1/sessions/", {"item": make_item(lab).pk, "plan": plan["id"]}))
    points = ok(api.post(f"/api/v1/sessions/{other['id']}/adjustment/", {"note": "Zeroed"}))
    assert [(point["nominal"], point["phase"]) for point in points] == [("60", "as-found"), ("60", "as-left")]


def test_bad_input_names_its_field_and_saves_nothing(lab, api):
    session = prepare_session(lab, nominals=["0"])
    url, point = f"/api/v1/sessions/{session.pk}/", session.points.get().pk
    good = {"point": point, "series": "instrument", "value": "1"}
    cases = [
        ("patch", "", {"values": {"imersion": "1"}}, "imersion"),
        ("patch", "", {"values": {"immersion": -1}}, "immersion"),
        ("patch", "", {"values": {"immersion": [1]}}, "immersion"),
        ("patch", "", {"values": {"sensor": "Z"}}, "sensor"),
        ("patch", "", {"tolerance": {"class": "1"}}, "tolerance"),
        ("patch", "", {"channels": ["A", "A"]}, "channels"),
        ("post", "conditions/", {"standards": {"meter": make_standard(lab).pk}}, "meter"),
        ("post", "conditions/", {"source": 10**30}, "source"),
        ("post", "conditions/", {"values": {"humidity": 101}}, "humidity"),
        ("post", "points/", {"points": [{"nominal": "5"}, {"nominal": "warm"}]}, "nominal"),
        ("post", "points/", {"points": [{"nominal": "-300"}]}, "nominal"),
        ("post", "readings/", {"readings": [good, good | {"value": "1,234"}]}, "value"),
        ("post", "readings/", {"readings": [good | {"id": "twice-the-same"}] * 2}, "id"),
    ]
    for method, path, body, field in cases:
        response = getattr(api, method)(url + path, body)
        assert (response.status_code, list(response.json())) == (400, [field]), body
    assert (Reading.objects.count(), session.points.count()) == (0, 1)


def test_customers_see_no_session_and_only_technicians_write(lab, api_of):
    url = f"/api/v1/sessions/{prepare_session(lab, nominals=['0']).pk}/"
    assert api_of(lab.customer).get(url + "result/").status_code == 403
    assert api_of(lab.reviewer).get(url + "result/").status_code == 200
    assert api_of(lab.reviewer).patch(url, {"remarks": "Mine"}).status_code == 403
