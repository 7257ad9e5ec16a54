import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from labcal.lab import audit, clock
from labcal.lab.models import Laboratory, Method, NumberSeries
from labcal.lab.services.methods import may_approve, may_perform
from labcal.lab.services.numbering import take_number

PROFILE = {"name": "Renamed Laboratory", "address": "2 Celsius Road"}


def edit(client, url, subject, values):
    return client.post(url, {"seen": audit.version(subject), **values})


def picture():
    out = io.BytesIO()
    Image.new("RGB", (8, 8)).save(out, "PNG")
    return SimpleUploadedFile("logo.png", out.getvalue())


def test_the_logo_stays_until_it_is_removed(lab, client_of):
    client = client_of(lab.manager)
    edit(client, "/laboratory/profile/", lab.laboratory, PROFILE | {"logo": picture()})
    edit(client, "/laboratory/profile/", lab.laboratory, PROFILE | {"phone": "0"})
    assert client.get("/laboratory/logo/")["Content-Type"] == "image/png"
    edit(client, "/laboratory/profile/", lab.laboratory, PROFILE | {"remove_logo": "on"})
    assert client.get("/laboratory/logo/").status_code == 404


def test_a_refused_form_asks_for_its_file_again(lab, client_of):
    values = PROFILE | {"logo": picture(), "email": "not an address"}
    response = edit(client_of(lab.manager), "/laboratory/profile/", lab.laboratory, values)
    assert response.text.count("Choose “logo.png” again") == 1


def test_a_logo_is_judged_by_its_content(lab, client_of):
    page = SimpleUploadedFile("logo.png", b"<svg onload='alert(1)'/>", "image/png")
    response = edit(client_of(lab.manager), "/laboratory/profile/", lab.laboratory, PROFILE | {"logo": page})
    assert "PNG, JPEG" in response.context["form"].errors["logo"][0]
    assert Laboratory.current().name == lab.laboratory.name


def test_a_stale_form_is_held_and_the_history_shows_both_values(lab, client_of):
    client, seen = client_of(lab.manager), audit.version(lab.laboratory)
    edit(client, "/laboratory/profile/", lab.laboratory, PROFILE)
    late = client.post("/laboratory/profile/", PROFILE | {"name": "Late Laboratory", "seen": seen})
    assert "Someone changed this" in late.text
    assert "Late Laboratory" in late.text
    assert (
        "<del>Example Thermometry Laboratory</del> → Renamed Laboratory"
        in client.get("/laboratory/?tab=history").text
    )


def test_numbering_starts_anywhere_and_then_leaves_no_gap(lab, client_of):
    client, series = client_of(lab.manager), NumberSeries.objects.get(key="certificate")
    url, year = f"/laboratory/numbering/{series.pk}/edit/", clock.today().year
    edit(client, url, series, {"pattern": "T{be}/{number:5}", "next_number": 4711})
    assert take_number(actor=lab.reviewer, key="certificate") == f"T{year + 543}/04711"
    assert "must be 4712" in edit(client, url, series, {"pattern": "T{number}", "next_number": 4800}).text


@pytest.mark.parametrize(
    "pattern", ["C-{year}", "{number}{month}", "{number.__class__}", "J-{year}-{number:4}"]
)
def test_a_pattern_that_could_repeat_a_number_is_refused(lab, api_of, pattern):
    series = NumberSeries.objects.get(key="certificate")
    assert list(
        api_of(lab.manager).patch(f"/api/v1/number-series/{series.pk}/", {"pattern": pattern}).json()
    ) == ["pattern"]


def test_a_method_says_who_is_authorised(lab, client_of):
    client = client_of(lab.manager)
    values = {
        "title": "Bare sensors",
        "procedure": "sensor-comparison",
        "document_number": "WI-2",
        "revision": "1",
    }
    client.post("/methods/new/", values | {"performers": [lab.tech.pk], "approvers": [lab.reviewer.pk]})
    method = Method.objects.get(document_number="WI-2")
    assert may_perform(lab.tech, method)
    edit(client, f"/methods/{method.pk}/edit/", method, values | {"approvers": [lab.reviewer.pk]})
    assert (may_perform(lab.tech, method), may_approve(lab.reviewer, method)) == (False, True)


@pytest.mark.parametrize(("address", "told"), [("", True), ("https://lab.example", False)])
def test_a_new_laboratorys_manager_is_told_what_a_qr_code_needs(lab, client_of, settings, address, told):
    settings.LABCAL_URL = address
    assert ("no QR code" in client_of(lab.manager).get("/").text) == told
