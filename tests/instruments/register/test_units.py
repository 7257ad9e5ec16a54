"""A change of unit converts an instrument's figures or clears them. 1 °C is 1.8 °F, and 0 °C is 32 °F."""

from instruments.register.services.equipment import save_equipment
from labcal.lab import audit
from tests.fixtures.laboratory import make_instrument, make_item

FAHRENHEIT = {"unit": "°F", "resolution": "0.1", "range_from": "32", "range_to": "212"}


def figures(probe):
    probe.refresh_from_db()
    return probe.resolution, probe.range_from, probe.range_to, probe.tolerance


def test_the_api_converts_what_it_is_not_sent(lab, api_of):
    probe = make_instrument(lab, tolerance={"offset": "0.9"}, **FAHRENHEIT)
    api_of(lab.tech).patch(f"/api/v1/instruments/{probe.pk}/", {"unit": "°C"})
    assert figures(probe) == ("", "0", "100", {"offset": "0.5"})


def test_the_page_converts_what_is_not_retyped(lab, client_of):
    probe, client = make_instrument(lab, tolerance={"offset": "0.9"}, **FAHRENHEIT), client_of(lab.tech)
    url = f"/instruments/{probe.pk}/edit/"
    shown = {field.name: field.value() or "" for field in client.get(url).context["form"]}
    typed = {"unit": "°C", "resolution": "0.05", "tolerance_class": "AA", "seen": audit.version(probe)}
    assert "were converted to the new unit" in client.post(url, shown | typed, follow=True).text
    assert figures(probe) == ("0.05", "0", "100", {"offset": "0.5"})


def test_a_share_of_the_reading_has_no_equivalent(lab):
    probe = make_instrument(lab, tolerance={"percent_of_reading": "1"}, **FAHRENHEIT)
    assert save_equipment(actor=lab.tech, equipment=probe, unit="°C").tolerance is None


def test_only_staff_see_why_a_job_was_entered_late(lab, api_of):
    url = f"/api/v1/jobs/{make_item(lab).job_id}/"
    assert api_of(lab.tech).patch(url, {"late_reason": "Power cut"}).json()["late_reason"] == "Power cut"
    assert "late_reason" not in api_of(lab.customer).get(url).json()
