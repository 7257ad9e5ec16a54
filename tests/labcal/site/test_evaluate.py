import json

import pytest

URL = "/api/v1/evaluate/"
POINT = {"nominal": 100, "unit": "°C", "terms": [{"name": "A", "u": 0.03}, {"name": "B", "u": 0.04}]}
WORKSHEET = {"format": 1, "procedure": "budget", "date": "2026-03-02", "points": [POINT]}


def with_term(term):
    return json.dumps(WORKSHEET | {"points": [POINT | {"terms": [{"name": "A", **term}]}]})


def test_a_worksheet_gives_its_result(lab, api_of):
    [point] = api_of(lab.customer).post(URL, WORKSHEET).json()["points"]
    assert (point["u"], point["reported"]["expanded"]) == (pytest.approx(0.05), "0.10")


def test_a_blocker_is_a_result(lab, api_of):
    response = api_of(lab.tech).post(URL, with_term({"u": 0}), content_type="application/json")
    assert (response.status_code, response.json()["findings"][0]["code"]) == (200, "missing-term")


@pytest.mark.parametrize(
    ("body", "path", "cause"),
    [
        (with_term({"u": float("nan")}), "points[0].terms[0].u", "finite"),
        (with_term({"expanded": -1, "k": 2}), "points[0].terms[0].expanded", ""),
        (with_term({"half_wdth": 1}), "points[0].terms[0].half_wdth", "half_width"),
        (with_term({"u": []}), "points[0].terms[0].u", "number"),
        ("[" * 100_000, "", "too deep"),
        (" " * 6_000_000, "", "too large"),
        ("", "", "empty"),
    ],
    ids=["nan", "negative", "unknown", "type", "deep", "large", "empty"],
)
def test_a_malformed_worksheet_gets_its_path_and_cause(lab, api_of, body, path, cause):
    response = api_of(lab.tech).post(URL, body, content_type="application/json")
    assert (response.status_code, response.json()["path"]) == (400, path)
    assert cause in response.json()["cause"]
