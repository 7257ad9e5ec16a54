import re
from datetime import UTC, datetime, timedelta

import pytest
from django.test import Client
from django.utils.translation import get_language

from certificates.recalls.services.reminding import send_recalls, set_policy
from certificates.recalls.services.requesting import request_calibration
from instruments.register.services.customers import save_contact, save_customer
from instruments.register.services.equipment import note_calibration
from labcal.lab import audit, clock, formats
from labcal.lab.models import OutgoingMail
from tests.fixtures.laboratory import make_instrument, make_item

NOON = datetime(2031, 3, 3, 12, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _at_noon(time_travel):
    with clock.at(NOON):
        yield


def due_in(lab, days, serial_number, customer=None, interval_months=12):
    instrument = make_instrument(lab, customer, serial_number=serial_number, interval_months=interval_months)
    due = NOON.date() + timedelta(days)
    return note_calibration(actor=lab.tech, equipment=instrument, on=due.replace(year=due.year - 1))


def sent(days=0):
    """The serial numbers in each e-mail that goes out that many days later, by address."""
    before = list(OutgoingMail.objects.values_list("pk", flat=True))
    with clock.at(NOON + timedelta(days)):
        send_recalls()
    mails = OutgoingMail.objects.exclude(pk__in=before).order_by("pk")
    return [(mail.recipient, re.findall(r"\((\w+)\)", mail.body)) for mail in mails]


def test_the_manager_sees_what_would_go_out_and_each_contact_gets_their_own(lab, client_of, api_of):
    due_in(lab, 20, "Second"), due_in(lab, 10, "First"), due_in(lab, 5, "Theirs", lab.borealis)
    due_in(lab, 31, "Later"), due_in(lab, -1, "Overdue"), due_in(lab, 10, "Unagreed", interval_months=None)
    make_item(lab, due_in(lab, 10, "Here"))
    request_calibration(actor=lab.customer, instruments=[due_in(lab, 10, "Coming").pk])
    save_contact(actor=lab.tech, customer=lab.acme, name="Same desk", email=lab.customer.email.upper())
    manager = client_of(lab.manager)
    page = manager.get("/recalls/").text
    assert "2 e-mails would go out" in page and "(First)" in page and "(Later)" not in page
    assert "(Later)" in manager.get("/recalls/", {"days_before": 31}).text
    assert len(api_of(lab.manager).get("/api/v1/recalls/").json()["owed"]) == 2
    assert manager.post("/recalls/", {"days_before": 1}).status_code == 400
    assert sent() == []

    manager.post("/recalls/", {"days_before": 30})
    assert sent() == [(lab.customer.email, ["First", "Second"]), (lab.customer2.email, ["Theirs"])]
    manager.post("/recalls/", {"off": ""})
    assert sent(7) == []


def test_a_due_date_is_recalled_once_and_digests_are_a_week_apart(lab):
    set_policy(actor=lab.manager, enabled=True)
    first, _second = due_in(lab, 30, "First"), due_in(lab, 32, "Second")
    assert sent() == [(lab.customer.email, ["First"])]
    assert sent() == sent(2) == sent(6) == []
    note_calibration(actor=lab.tech, equipment=first, on=first.last_calibrated_on + timedelta(1))
    assert sent(7) == [(lab.customer.email, ["Second"])]
    assert sent(20) == []
    note_calibration(actor=lab.tech, equipment=first, on=first.due_on)
    assert sent(380) == [(lab.customer.email, ["First"])]


def test_the_link_stops_them_without_signing_in(lab, api_of, client_of):
    set_policy(actor=lab.manager, enabled=True)
    due_in(lab, 30, "First"), due_in(lab, 35, "Second")
    sent()
    link, visitor = re.search(r"/reminders/\S+", OutgoingMail.objects.get().body)[0], Client()
    url = f"/api/v1/contacts/{lab.customer.contact.pk}/reminders/"
    assert "Stop the reminders" in visitor.get(link).text
    assert api_of(lab.customer).get(url).json() == {"stopped": False}
    assert visitor.post(link[:-3] + "/").status_code == 404
    assert "are stopped" in visitor.post(link, follow=True).text
    assert sent(7) == []
    assert "Stopped" in client_of(lab.tech).get(lab.acme.get_absolute_url()).text
    assert "eminders stopped" in client_of(lab.tech).get(lab.acme.get_absolute_url(), {"tab": "history"}).text

    assert api_of(lab.customer2).post(url, {"stopped": False}, format="json").status_code == 404
    api_of(lab.customer).post(url, {"stopped": False}, format="json")
    assert sent(8) == [(lab.customer.email, ["Second"])]


def test_each_letter_is_in_its_readers_language(lab, monkeypatch):
    monkeypatch.setattr(formats, "day", lambda _day: f"[{get_language()}]")
    save_customer(actor=lab.tech, customer=lab.acme, language="th+en")
    save_contact(actor=lab.tech, customer=lab.acme, name="No user", email="desk@acme.example")
    audit.save(lab.customer, lab.customer, language="ko")
    set_policy(actor=lab.manager, enabled=True)
    due_in(lab, 10, "First")
    sent()
    with_user, without = OutgoingMail.objects.order_by("pk")
    assert "[ko]" in with_user.body and "/requests/new/?due=1" in with_user.body
    assert "[th]" in without.body and "/requests/" not in without.body
