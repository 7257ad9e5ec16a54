"""A radiation thermometer's and a thermocouple's own figures, and the scope of an accredited laboratory."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from instruments.standards.blocks import cmc_block, reference_keys, scope_block
from instruments.standards.models import StandardFunction
from labcal.lab import audit
from tests.fixtures.standards import days_ago, make_scope, make_standard

PYROMETER = {"kind": "radiation-thermometer"}


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        (PYROMETER, {}),
        (PYROMETER | {"wavelength": "10"}, {"radiation": {"wavelength": "10"}}),
        (
            PYROMETER | {"wavelength": "0.9", "emissivity_setting": "0.95"},
            {"radiation": {"wavelength": "0.9", "emissivity": "0.95"}},
        ),
        ({"sensor": "S"}, {}),
        ({"sensor": "type s", "junction_half_width": "0"}, {"sensor": "S", "junction_half_width": "0"}),
    ],
)
def test_a_references_keys(lab, values, keys):
    assert reference_keys(make_standard(lab, **values)) == keys


@pytest.mark.parametrize(
    ("values", "field"),
    [
        (PYROMETER | {"wavelength": "650"}, "wavelength"),
        (PYROMETER | {"emissivity_setting": "95"}, "emissivity_setting"),
        ({"wavelength": "10"}, "wavelength"),
        ({"sensor": "pt100", "inhomogeneity_percent": "0.02"}, "inhomogeneity_percent"),
        ({"sensor": "K", "junction_half_width": "-0.1"}, "junction_half_width"),
    ],
)
def test_a_figure_that_cannot_be_meant_is_refused(lab, values, field):
    with pytest.raises(ValidationError) as refusal:
        make_standard(lab, **values)
    assert list(refusal.value.message_dict) == [field]


def test_the_form_asks_only_for_the_figures_that_apply(lab, client_of, api_of):
    client, function = client_of(lab.tech), make_standard(lab, **PYROMETER)
    url = reverse("standards:function-edit", args=[function.pk])
    page = client.get(url)
    assert "wavelength" in page.context["form"].fields
    assert "junction_half_width" not in page.context["form"].fields
    client.post(url, {"unit": "°C", "wavelength": "10,5", "seen": page.context["seen"]})
    assert StandardFunction.objects.get().wavelength == "10.5"
    assert "µm" in client.get(function.get_absolute_url()).text
    api = f"/api/v1/standard-functions/{function.pk}/"
    assert api_of(lab.tech).patch(api, {"wavelength": "0"}, format="json").status_code == 400


def test_an_accredited_laboratory_has_an_empty_scope_until_its_first_range(lab, client_of):
    def warned():
        pages = client_of(lab.tech).get(reverse("standards:scope")), client_of(lab.manager).get("/")
        (on_both,) = {"carry no accreditation mark" in page.text for page in pages}
        return on_both

    assert (scope_block(days_ago(0)), warned()) == (None, False)
    audit.save(lab.manager, lab.laboratory, accreditation_number="CAL-7")
    assert (scope_block(days_ago(0)), warned()) == ([], True)
    make_scope(lab, valid_from=days_ago(5))
    assert (scope_block(days_ago(6)), cmc_block(days_ago(6)), warned()) == ([], None, False)
    assert scope_block(days_ago(5)) == cmc_block(days_ago(5)) != []
