"""The same objects and actions through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.standards.models import Calibration, Standard
from tests.fixtures.standards import days_ago, make_source, make_standard

POINT = {"at": 0, "correction": "0.010", "expanded": 0.02, "k": 2}


def certificate(function, **values):
    dates = {"date": str(days_ago(9)), "due": str(days_ago(-300))}
    return (
        {"function": function, "certificate_number": "N-1", "issuer": "Institute", "points": [POINT]}
        | dates
        | values
    )


def test_a_standard_from_its_entry_to_a_failed_check(lab, api_of):
    tech, manager = api_of(lab.tech), api_of(lab.manager)
    given = {"description": "PRT", "serial_number": "1", "functions": [{"check_limit": "0.01"}]}
    standard = tech.post("/api/v1/standards/", given).json()
    function, address = standard["functions"][0]["id"], f"/api/v1/standards/{standard['id']}/"
    assert tech.patch(address, {"maker": "Examplex"}).json()["maker"] == "Examplex"
    assert tech.get("/api/v1/standards/", {"search": "examplex"}).json()["results"][0]["id"] == standard["id"]

    entered = tech.post("/api/v1/standard-calibrations/", certificate(function)).json()
    entry = f"/api/v1/standard-calibrations/{entered['id']}/"
    statuses = [client.post(f"{entry}confirm/").status_code for client in (tech, manager, manager)]
    assert statuses == [400, 200, 409]
    assert tech.patch(entry, {"issuer": "Other"}).status_code == 405
    scans = [
        tech.post(f"{entry}attach/", {"scan": SimpleUploadedFile("a.pdf", b"%PDF-1")}, "multipart")
        for _ in "12"
    ]
    assert [each.status_code for each in scans] == [200, 409]
    block = tech.get(f"/api/v1/standard-functions/{function}/block/").json()
    assert block["calibrations"][0]["points"] == [
        {"at": "0", "correction": "0.010", "expanded": "0.02", "k": "2"}
    ]

    check = tech.post(
        "/api/v1/standard-checks/", {"function": function, "date": str(days_ago(1)), "deviation": -0.02}
    )
    assert check.json()["failed"] and tech.get(address).json()["out_of_service"]
    void = f"/api/v1/standard-checks/{check.json()['id']}/void/"
    assert [client.post(void, {"reason": "Melted ice"}).status_code for client in (tech, manager)] == [
        403,
        200,
    ]
    assert not tech.get(address).json()["out_of_service"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"points": []}, "points"),
        ({"points": [POINT | {"expanded": -1}]}, "points"),
        ({"points": [POINT | {"correction": "NaN"}]}, "points"),
        ({"points": [POINT | {"U": 1}]}, "points"),
        ({"points": [], "curve": {"kind": "other"}}, "curve"),
        ({"points": [], "curve": [1]}, "curve"),
        ({"interpolation_half_width": "-1"}, "interpolation_half_width"),
        ({"date": "0001-01-01"}, "date"),
    ],
)
def test_a_bad_calibration_names_its_field(lab, api_of, values, field):
    function = make_standard(lab, calibrated=False)
    response = api_of(lab.tech).post("/api/v1/standard-calibrations/", certificate(function.pk, **values))
    assert (response.status_code, list(response.json())) == (400, [field])
    assert not Calibration.objects.exists()


def test_an_entry_cannot_arrive_confirmed(lab, api_of):
    given = certificate(make_standard(lab, calibrated=False).pk, confirmed_by=lab.reviewer.pk, in_house=True)
    api_of(lab.tech).post("/api/v1/standard-calibrations/", given | {"confirmed_at": "2020-01-01T00:00Z"})
    assert (Calibration.objects.get().waiting, Calibration.objects.get().in_house) == (True, False)


def test_nothing_is_half_saved(lab, api_of):
    given = {
        "description": "DMM",
        "serial_number": "1",
        "functions": [{"name": "a"}, {"name": "b", "resolution": 0}],
    }
    assert api_of(lab.tech).post("/api/v1/standards/", given).status_code == 400
    assert not Standard.objects.exists()


def test_surveys_and_scope(lab, api_of):
    tech, manager = api_of(lab.tech), api_of(lab.manager)
    readings = [{"nominal": 25, "placements": [{"centre": [25.0, 25.004], "top": [25.01, 25.008]}]}]
    given = {
        "source": make_source(lab).pk,
        "date": str(days_ago(1)),
        "basis": "readings",
        "readings": readings,
    }
    survey = tech.post("/api/v1/surveys/", given).json()
    assert survey["points"] == [{"at": "25", "uniformity": "0.01", "stability": "0.002"}]

    line = {"range_from": 0, "range_to": 100, "expanded": 0.03, "valid_from": "2020-01-01"}
    assert tech.post("/api/v1/scope/", line).status_code == 403
    added = manager.post("/api/v1/scope/", line).json()
    ended = manager.post(f"/api/v1/scope/{added['id']}/end/", {"valid_to": "2021-01-01"})
    assert ended.json()["valid_to"] == "2021-01-01"
    assert api_of(lab.customer).get("/api/v1/scope/").status_code == 403
