import csv
import io
from datetime import date

import pytest
from django.core.exceptions import ValidationError

from instruments.register import tolerances
from instruments.register.models import Equipment
from instruments.register.services.customers import invite_colleague, invite_contact, save_contact
from instruments.register.services.equipment import note_calibration
from labcal.lab import audit
from labcal.lab.access import visible
from labcal.lab.models import OutgoingMail
from tests.fixtures.laboratory import make_instrument

TYPED = {
    "description": "Probe",
    "serial_number": "X1",
    "unit": "°C",
    "sensor": "Pt-100",
    "resolution": "0,10",
}


def test_an_instrument_is_entered_as_people_type(lab, client_of):
    client = client_of(lab.tech)
    tolerance = {
        "tolerance": "parts",
        "tolerance_percent_of_reading": "0,1",
        "tolerance_digits": "2",
        "tolerance_class": "A",
    }
    client.post("/instruments/new/", TYPED | tolerance | {"customer": lab.acme.pk, "range_from": "−50"})
    probe = Equipment.objects.get()
    assert (probe.sensor, probe.resolution, probe.range_from) == ("pt100", "0.10", "-50")
    assert probe.tolerance == {"percent_of_reading": "0.1", "digits": "2"}
    assert "±(0.1 % of reading + 2 × resolution)" in client.get(probe.get_absolute_url()).text
    form = client.get(f"/instruments/{probe.pk}/edit/").context["form"]
    assert (form["tolerance"].value(), form["tolerance_digits"].value()) == ("parts", "2")
    client.post(f"/instruments/{probe.pk}/edit/", TYPED | {"seen": audit.version(probe)})
    assert Equipment.objects.get().tolerance is None


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"serial_number": ""}, "serial_number"),
        ({"sensor": "Q"}, "sensor"),
        ({"resolution": "0"}, "resolution"),
        ({"resolution": "fine"}, "resolution"),
        ({"range_from": "5", "range_to": "-5"}, "range_to"),
        ({"tolerance": "parts"}, "tolerance"),
        ({"tolerance": "class", "tolerance_class": "1"}, "tolerance"),
        ({"tolerance": "limits", "tolerance_lower": "1", "tolerance_upper": "-1"}, "tolerance"),
    ],
)
def test_a_refusal_is_beside_its_field_and_saves_nothing(lab, client_of, values, field):
    response = client_of(lab.tech).post("/instruments/new/", TYPED | {"customer": lab.acme.pk} | values)
    assert list(response.context["form"].errors) == [field]
    assert 'value="Probe"' in response.text
    assert not Equipment.objects.exists()


@pytest.mark.parametrize(
    "tolerance",
    [
        [],
        "A",
        {"offset": -1},
        {"offset": 0},
        {"offset": None},
        {"lower": 1},
        {"class": "A", "offset": 1},
        {"x": 1},
    ],
)
def test_a_senseless_tolerance_is_refused(db, tolerance):
    with pytest.raises(ValidationError):
        tolerances.checked(tolerance, sensor="pt100")


def test_the_same_instrument_is_not_entered_twice(lab):
    make_instrument(lab, serial_number="ab-1")
    make_instrument(lab, lab.borealis, serial_number="ab-1")
    with pytest.raises(ValidationError, match="in the register already"):
        make_instrument(lab, serial_number="AB-1")


def test_the_due_date_follows_the_interval(lab):
    probe = note_calibration(
        actor=lab.tech, equipment=make_instrument(lab, interval_months=6), on=date(2025, 8, 31)
    )
    assert probe.due_on == date(2026, 2, 28)


def test_a_customer_lists_searches_and_exports_only_their_own(lab, client_of, api_of):
    make_instrument(lab, description="=1+1 probe", notes="Pays late")
    other = make_instrument(lab, lab.borealis, description="Secret probe")
    client, api = client_of(lab.customer), api_of(lab.customer)
    for url in ("/instruments/", "/search/?q=probe", "/instruments/?export=csv"):
        text = client.get(url).text
        assert ("=1+1 probe" in text, "Secret" in text, "Pays late" in text) == (True, False, False)
    rows = list(csv.reader(io.StringIO(client.get("/instruments/?export=csv").content.decode("utf-8-sig"))))
    assert not rows[1][0].startswith("=")
    assert "notes" not in api.get("/api/v1/instruments/").json()["results"][0]
    answers = [api.get(f"/api/v1/instruments/?customer={pk}").json() for pk in (other.customer_id, 9999)]
    assert answers == [{"next": None, "results": []}] * 2


def test_an_invited_colleague_sees_the_inviters_customer_until_retired(lab):
    probe = make_instrument(lab)
    contact = invite_colleague(actor=lab.customer, name="Col Sample", email="Col@acme.example")
    assert OutgoingMail.objects.get().recipient == "Col@acme.example"
    assert list(visible(contact.user, Equipment)) == [probe]
    save_contact(actor=lab.tech, contact=contact, retired=True)
    assert not contact.user.is_active
    with pytest.raises(ValidationError, match="Ask the laboratory"):
        invite_colleague(actor=lab.customer, name="Col Sample", email="col@acme.example")


def test_one_address_may_serve_two_customers(lab):
    users = [
        invite_contact(
            actor=lab.tech, contact=save_contact(actor=lab.tech, customer=each, name="A", email="a@x.example")
        )
        for each in (lab.acme, lab.borealis)
    ]
    assert [user.contact.customer for user in users] == [lab.acme, lab.borealis]
