"""A method's limits of the room, by page, API and service."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from labcal.lab import audit
from labcal.lab.services.methods import save_method
from tests.fixtures.laboratory import make_method

DESCRIBED = {"title": "Comparison", "document_number": "WI-01", "revision": "3"}


def edit(client, method, **typed):
    address = reverse("lab:method-edit", args=[method.pk])
    return client.post(address, DESCRIBED | {"seen": audit.version(method)} | typed)


def test_the_page_keeps_shows_and_clears_them(lab, client_of):
    manager, method = client_of(lab.manager), lab.method
    assert manager.get(method.get_absolute_url()).text.count("not checked") == 2
    assert edit(manager, method, temperature_from="18,5", temperature_to="28 °C").status_code == 302
    method.refresh_from_db()
    assert method.environment_limits == {"temperature": ["18.5", "28"]}
    assert "18.5 °C to 28 °C" in manager.get(method.get_absolute_url()).text
    assert 'value="18.5"' in manager.get(reverse("lab:method-edit", args=[method.pk])).text
    edit(manager, method)
    method.refresh_from_db()
    assert method.environment_limits == {}


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({"temperature_from": "18"}, "temperature_to", "Give both"),
        ({"humidity_to": "80"}, "humidity_from", "Give both"),
        ({"temperature_from": "28", "temperature_to": "18"}, "temperature_to", "above the lowest"),
        ({"temperature_from": "64", "temperature_to": "82"}, "temperature_to", "−50 °C to 70 °C"),
        ({"humidity_from": "damp", "humidity_to": "80"}, "humidity_from", "number"),
    ],
)
def test_the_page_says_what_is_wrong_beside_its_field(lab, client_of, typed, field, words):
    errors = edit(client_of(lab.manager), lab.method, **typed).context["form"].errors
    assert list(errors) == [field] and words in errors[field][0]


def test_a_blackbodys_page_shows_the_limits_that_hold_by_default(lab, client_of):
    method = make_method(lab, "blackbody-verification")
    save_method(actor=lab.manager, method=method, environment_limits={"humidity": [40, 60]})
    page = client_of(lab.tech).get(method.get_absolute_url()).text
    assert "21 °C to 25 °C, by default" in page and "40 % to 60 %" in page


def test_the_api_takes_them_and_leaves_them_when_they_are_not_named(lab, api_of):
    api, address = api_of(lab.manager), f"/api/v1/methods/{lab.method.pk}/"
    limits = {"temperature": [18, 28.5], "humidity": None}
    api.patch(address, {"environment_limits": limits}, format="json")
    answer = api.put(address, DESCRIBED | {"procedure": lab.method.procedure}, format="json").json()
    assert answer["environment_limits"] == {"temperature": ["18", "28.5"]}
    assert api.patch(address, {"environment_limits": None}, format="json").json()["environment_limits"] == {}


@pytest.mark.parametrize(
    "limits",
    [
        [18, 28],
        {"pressure": [1, 2]},
        *({"humidity": ends} for ends in ("30", [30], [1, 2, 3], [True, 70], [[1], 2], [30, None], [30, 30])),
        *({"humidity": [30, end]} for end in (101, "NaN", "1e999", "")),
    ],
    ids=str,
)
def test_the_api_refuses_what_is_no_limit(lab, api_of, limits):
    address = f"/api/v1/methods/{lab.method.pk}/"
    answer = api_of(lab.manager).patch(address, {"environment_limits": limits}, format="json")
    assert (answer.status_code, list(answer.json())) == (400, ["environment_limits"])


def test_only_a_manager_sets_them(lab):
    with pytest.raises(PermissionDenied):
        save_method(actor=lab.tech, method=lab.method, environment_limits={"humidity": [0, 100]})


def test_an_edit_can_be_called_a_correction(lab, client_of, api_of):
    def last():
        return audit.history(lab.method).filter(subject_type="lab.method")[0].action

    edit(client_of(lab.manager), lab.method, revision="4")
    assert last() == "changed"
    edit(client_of(lab.manager), lab.method, revision="4", correction="on")
    assert last() == "corrected"
    for correction, action in ((False, "changed"), (True, "corrected")):
        body = {"revision": action, "correction": correction}
        api_of(lab.manager).patch(f"/api/v1/methods/{lab.method.pk}/", body, format="json")
        assert last() == action
