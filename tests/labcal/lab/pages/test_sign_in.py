import re
import time

import pyotp
import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from labcal.lab import audit
from labcal.lab.models import AuditEvent, Laboratory, OutgoingMail, User
from labcal.lab.services.laboratory import change_laboratory, first_run_code
from labcal.lab.services.methods import require_approver
from labcal.lab.services.people import save_user
from tests.fixtures.laboratory import PASSWORD

NEW = "a-new-password-60751"
SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
FOUNDING = {
    "laboratory": "Example Laboratory",
    "address": "1 Kelvin Road",
    "time_zone": "Asia/Bangkok",
    "language": "en",
    "name": "Mana Sample",
    "function": "Head",
    "email": "head@lab.example",
    "username": "head",
    "password": PASSWORD,
    "password_again": PASSWORD,
}


def sign_in(client, username="tech", password=PASSWORD, query=""):
    return client.post(f"/sign-in/{query}", {"username": username, "password": password})


def signed_in(client):
    return client.get("/account/").status_code == 200


def mailed_path():
    return re.search(r"/password/\S+", OutgoingMail.objects.latest("pk").body)[0]


def test_the_first_run_link_works_once_and_only_with_its_code(db, client):
    link = f"/first-run/{first_run_code()}/"
    assert client.post(f"/first-run/{'0' * 32}/", FOUNDING).status_code == 404
    assert client.post(link, FOUNDING).url == "/"
    assert signed_in(client)
    assert (Laboratory.current().name, Laboratory.current().second_person) == ("Example Laboratory", True)
    assert client.get(link).status_code == 404


def test_a_refused_first_run_saves_nothing_and_keeps_what_was_typed(db, client):
    response = client.post(f"/first-run/{first_run_code()}/", FOUNDING | {"username": "two words"})
    assert list(response.context["form"].errors) == ["username"]
    assert "1 Kelvin Road" in response.text
    assert not (User.objects.exists() or Laboratory.objects.exists())


def test_one_person_gets_every_role(db, client):
    client.post(f"/first-run/{first_run_code()}/", FOUNDING | {"alone": "on"})
    assert User.objects.get().role_names == "Technician, Reviewer, Manager"
    assert not Laboratory.current().second_person


@pytest.mark.parametrize(
    ("onward", "expected"),
    [("/jobs/", "/jobs/"), ("//evil.example/", "/"), ("https://evil.example/", "/"), ("x", "/")],
)
def test_sign_in_leads_only_to_this_site(lab, client, onward, expected):
    assert sign_in(client, "TECH", query=f"?next={onward}").url == expected


def test_ten_wrong_passwords_lock_the_name_in_any_case(lab, client):
    assert [sign_in(client, "Tech", "wrong").status_code for _ in range(10)] == [400] * 10
    assert sign_in(client).status_code == 429
    assert sign_in(client, "reviewer").status_code == 302


def test_an_address_is_limited_by_its_failures_alone(lab, client):
    assert {sign_in(client).status_code for _ in range(55)} == {302}
    assert {sign_in(client, f"guess{n}").status_code for n in range(50)} == {400}
    assert sign_in(client).status_code == 429


def test_a_deactivated_user_is_out_at_once(lab, client_of, api_of, client):
    browser, api = client_of(lab.tech), api_of(lab.tech)
    save_user(actor=lab.manager, user=lab.tech, is_active=False)
    assert not signed_in(browser)
    assert api.get("/api/v1/customers/").status_code == 401
    assert sign_in(client).status_code == 400


def test_a_reset_link_works_once_and_ends_other_sessions(lab, client, client_of):
    elsewhere = client_of(lab.tech)
    unknown = client.post("/password/", {"name_or_email": "nobody@lab.example"})
    assert not OutgoingMail.objects.exists()
    assert client.post("/password/", {"name_or_email": "TECH@lab.example"}).url == unknown.url
    link = mailed_path()
    assert (
        "too common" in client.post(link, {"password": "password123", "password_again": "password123"}).text
    )
    assert client.post(link, {"password": NEW, "password_again": NEW}).status_code == 302
    assert "used already" in client.post(link, {"password": PASSWORD, "password_again": PASSWORD}).text
    assert not signed_in(elsewhere)
    assert sign_in(client, password=NEW).status_code == 302
    assert not AuditEvent.objects.filter(changes__contains="md5$").exists()


def test_changing_a_password_needs_the_old_one(lab, client_of):
    client, new = client_of(lab.customer), {"password": NEW, "password_again": NEW}
    assert "current" in client.post("/account/password/", new | {"current": "wrong"}).context["form"].errors
    client.post("/account/password/", new | {"current": PASSWORD})
    assert signed_in(client)
    assert User.objects.get(username="customer").check_password(NEW)


def test_an_invited_colleague_chooses_a_password(lab, client_of, client):
    person = {"name": "New Sample", "function": "Technician", "email": "new@lab.example", "username": "new"}
    manager = client_of(lab.manager)
    assert "at least one role" in manager.post("/users/new/", person).text
    assert not OutgoingMail.objects.exists()
    manager.post("/users/new/", person | {"is_technician": "on"})
    client.post(mailed_path(), {"password": NEW, "password_again": NEW})
    assert sign_in(client, "new", NEW).url == "/"


def test_the_last_manager_stays(lab, api_of):
    response = api_of(lab.manager).patch(f"/api/v1/users/{lab.manager.pk}/", {"is_active": False})
    assert "needs a manager" in response.json()["is_manager"][0]
    assert User.objects.get(username="manager").is_active


def test_two_step_sign_in_needs_a_fresh_code(lab, client):
    audit.save(lab.tech, lab.tech, totp_secret=SECRET)
    code = pyotp.TOTP(SECRET).now()
    assert sign_in(client).url == "/sign-in/code/"
    assert not signed_in(client)
    assert (
        client.post("/sign-in/code/", {"code": pyotp.TOTP(SECRET).at(int(time.time()) - 300)}).status_code
        == 400
    )
    client.post("/sign-in/code/", {"code": f"{code[:3]} {code[3:]}"})
    assert signed_in(client)
    client.logout()
    sign_in(client)
    assert [client.post("/sign-in/code/", {"code": code}).status_code for _ in range(11)] == [400] * 10 + [
        429
    ]


def test_a_reviewer_can_be_required_to_use_two_step_sign_in(lab, client_of):
    change_laboratory(actor=lab.manager, reviewers_need_totp=True)
    client = client_of(lab.reviewer)
    assert client.get("/jobs/").url == reverse("lab:totp")
    with pytest.raises(PermissionDenied, match="two-step"):
        require_approver(lab.reviewer, lab.method)
    secret = client.get(reverse("lab:totp")).context["secret"]
    client.post(reverse("lab:totp"), {"code": pyotp.TOTP(secret).now(), "password": PASSWORD})
    assert client.get("/jobs/").status_code == 200
    assert client_of(lab.tech).get("/jobs/").status_code == 200


def test_a_token_is_shown_once_stored_hashed_and_revocable(lab, client_of, client):
    own = client_of(lab.tech)
    token = own.post("/account/tokens/new/", {"name": "LIMS"}).context["token"]
    row, header = lab.tech.tokens.get(), {"Authorization": f"Token {token}"}
    assert token not in str(vars(row))
    assert client.get("/api/v1/customers/", headers=header).status_code == 200
    assert client_of(lab.reviewer).post(f"/account/tokens/{row.pk}/revoke/").status_code == 404
    own.post(f"/account/tokens/{row.pk}/revoke/")
    assert client.get("/api/v1/customers/", headers=header).status_code == 401
