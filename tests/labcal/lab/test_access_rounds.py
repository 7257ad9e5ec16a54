"""Someone who is let back in starts afresh, and only a manager undoes a manager's decision."""

import pytest
from django.core.exceptions import ValidationError

from instruments.register.services.customers import invite_contact, save_contact
from labcal.lab import audit
from labcal.lab.models import User
from labcal.lab.services.passwords import password_link
from labcal.lab.services.people import save_user
from labcal.site.verification import trail


def shut_out(lab, user):
    save_user(actor=lab.manager, user=user, is_active=False)


def as_release_1_0_0(lab, user):
    audit.save(lab.manager, user, is_active=False)


def retire(actor, contact):
    for retired in (True, False):
        save_contact(actor=actor, contact=contact, retired=retired)


@pytest.mark.parametrize("deactivate", [shut_out, as_release_1_0_0])
@pytest.mark.parametrize("way_back", ["edit", "invitation"])
def test_no_token_sign_in_or_link_comes_back(lab, client, client_of, api_of, deactivate, way_back):
    user = lab.customer

    def keys():
        return api_of(user), client_of(user), password_link(User.objects.get(pk=user.pk))

    def working(api, browser, link):
        pages = api.get("/api/v1/instruments/"), browser.get("/instruments/")
        return [*(page.status_code == 200 for page in pages), bool(client.get(link).context["holder"])]

    old = keys()
    assert working(*old) == [True] * 3
    deactivate(lab, user)
    if way_back == "edit":
        api_of(lab.manager).patch(f"/api/v1/users/{user.pk}/", {"is_active": True})
    else:
        invite_contact(actor=lab.manager, contact=user.contact)
    user.refresh_from_db()
    assert working(*old) == [False] * 3
    assert working(*keys()) == [True] * 3
    assert not list(trail.rows())


def test_an_ordinary_edit_signs_nobody_out(lab, client_of, api_of):
    api, browser = api_of(lab.tech), client_of(lab.tech)
    save_user(actor=lab.manager, user=lab.tech, name="New Sample", is_active=True)
    assert (api.get("/api/v1/jobs/").status_code, browser.get("/jobs/").status_code) == (200, 200)


@pytest.mark.parametrize(
    "deactivate", [shut_out, as_release_1_0_0, lambda lab, u: retire(lab.manager, u.contact)]
)
def test_a_technician_cannot_let_in_whom_the_manager_shut_out(lab, api_of, deactivate):
    contact = lab.customer.contact
    deactivate(lab, lab.customer)
    assert "only a manager" in api_of(lab.tech).post(f"/api/v1/contacts/{contact.pk}/invite/").text
    retire(lab.tech, contact)
    again = save_contact(actor=lab.tech, customer=lab.acme, name="Cus", email=contact.email.upper())
    for each in (contact, again):
        with pytest.raises(ValidationError, match="only a manager"):
            invite_contact(actor=lab.tech, contact=each)
    assert not User.objects.get(pk=lab.customer.pk).is_active
    assert invite_contact(actor=lab.manager, contact=contact).is_active


def test_a_technician_undoes_a_technicians_retiring(lab, api_of):
    api, contact = api_of(lab.customer), lab.customer.contact
    retire(lab.tech, contact)
    assert invite_contact(actor=lab.tech, contact=contact).is_active
    assert api.get("/api/v1/instruments/").status_code == 401
