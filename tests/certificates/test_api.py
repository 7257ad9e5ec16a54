from instruments.sessions.services.workflow import submit_session
from labcal.lab import files
from tests.certificates.brief import make_submitted
from tests.fixtures.certificates import rendered
from tests.fixtures.laboratory import PASSWORD


def signature(api, session):
    review = api.get(f"/api/v1/sessions/{session.pk}/review/").json()
    return {
        "version": review["version"],
        "worksheet_hash": review["worksheet_hash"],
        "acknowledged": [warning["code"] for warning in review["warnings"]],
        "password": PASSWORD,
    }


def test_a_session_is_reviewed_and_approved(lab, api_of):
    session = make_submitted(lab)
    api, url = api_of(lab.reviewer), f"/api/v1/sessions/{session.pk}/approve/"
    signed = signature(api, session)
    assert api_of(lab.tech).post(url, signed).status_code == 403
    assert list(api.post(url, signed | {"password": "wrong"}).json()) == ["password"]
    assert api.post(url, signed | {"worksheet_hash": "0" * 64}).status_code == 409
    assert api.post(url, signed | {"version": 10**30}).status_code == 409

    response = api.post(url, signed)
    (issued,) = response.json()
    assert (response.status_code, issued["state"], issued["pdf_sha256"]) == (201, "in-force", None)
    assert api.post(url, signed).status_code == 409


def test_a_session_is_returned_with_a_comment(lab, api_of):
    session = make_submitted(lab)
    api, url = api_of(lab.reviewer), f"/api/v1/sessions/{session.pk}/return/"
    assert api.post(url, {"comment": " "}).status_code == 400
    assert api.post(url, {"comment": "Check point 2"}).status_code == 204
    session.refresh_from_db()
    assert (session.state, session.return_comment) == ("draft", "Check point 2")


def test_only_staff_get_the_worksheet_and_result(lab, issued_certificate, api_of):
    url = f"/api/v1/certificates/{issued_certificate.pk}/"
    staff, customer = api_of(lab.tech).get(url).json(), api_of(lab.customer).get(url).json()
    assert (staff["id"], staff["procedure"]) == (issued_certificate.pk, "thermometer-comparison")
    assert staff["worksheet"]["points"] and staff["result"]["points"][0]["budget"]
    assert customer["number"] == issued_certificate.number
    assert set(staff) - set(customer) == {"worksheet", "result", "session"}
    assert api_of(lab.customer2).get("/api/v1/certificates/").json() == {"next": None, "results": []}
    assert {api_of(lab.customer2).get(url + below).status_code for below in ("", "pdf/", "dcc/")} == {404}


def test_the_pdf_is_a_conflict_until_it_is_made(lab, issued_certificate, api_of):
    api, url = api_of(lab.customer), f"/api/v1/certificates/{issued_certificate.pk}/"
    assert api.get(f"{url}pdf/", HTTP_ACCEPT="application/pdf").status_code == 409
    xml = api.get(f"{url}dcc/", HTTP_ACCEPT="application/xml").getvalue()
    stored = rendered(issued_certificate).rendition
    assert api.get(f"{url}pdf/", HTTP_ACCEPT="application/pdf").getvalue() == files.read(stored.pdf)
    assert api.get(f"{url}dcc/").getvalue() == xml and issued_certificate.number.encode() in xml


def test_a_certificate_is_amended_and_withdrawn(lab, issued_certificate, api_of):
    tech, reviewer = api_of(lab.tech), api_of(lab.reviewer)
    url, session = f"/api/v1/certificates/{issued_certificate.pk}/", issued_certificate.approval.session
    assert api_of(lab.customer).post(f"{url}amend/", {"reason": "Mine"}).status_code == 403
    amendment = tech.post(f"{url}amend/", {"reason": "Wrong model"}).json()
    corrections = {"corrections": {"item.model": "DT-2"}}
    assert tech.post(f"/api/v1/amendments/{amendment['id']}/correct/", corrections).status_code == 200
    submit_session(actor=lab.tech, session=session)
    review = reviewer.get(f"/api/v1/sessions/{session.pk}/review/").json()
    assert review["differences"] == [{"label": "Model", "before": "DT-1", "after": "DT-2"}]
    (new,) = reviewer.post(f"/api/v1/sessions/{session.pk}/approve/", signature(reviewer, session)).json()
    old = tech.get(url).json()
    assert (old["state"], old["replaced_by"], new["replaces"]) == ("superseded", new["id"], old["id"])

    withdrawal = f"/api/v1/certificates/{new['id']}/withdraw/"
    assert tech.post(withdrawal, {"reason": "In doubt"}).status_code == 403
    assert reviewer.post(withdrawal, {"reason": "In doubt"}).json()["state"] == "withdrawn"
