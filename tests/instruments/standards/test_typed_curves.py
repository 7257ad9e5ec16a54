"""A standard's coefficients, typed from an outside certificate."""

import pytest
from django.urls import reverse

from instruments.standards.models import Calibration
from instruments.standards.services.calibrations import void_calibration
from tests.fixtures.its90 import sprt_ohms
from tests.fixtures.standards import calibrate, days_ago, make_standard
from tests.labcal.metrology.curves.sheets import cvd, cvd_curve

SPRT = {
    "r_tpw": "25.500000",
    "high_subrange": "8",
    "a8": "−2.0000 × 10⁻⁴",
    "b8": "-1,0000E-05",
    "low": "0",
    "high": "420",
    "k": "2",
    "uncertainty": "t (°C)\tU (mK)\n0\t0.5\n420\t2.5",
    "hot_at": "400",
    "hot_signal": f"{sprt_ohms(400):.5f}",
    "cold_at": "10",
    "cold_signal": f"{sprt_ohms(10):.5f}",
}


@pytest.fixture
def enter(lab, client_of):
    def post(values, equation="", **standard):
        function = make_standard(lab, calibrated=False, **{"unit": "Ω"} | standard)
        particulars = {
            "certificate_number": "NMI-9",
            "issuer": "Example Institute",
            "date": days_ago(9),
            "due": days_ago(-300),
        }
        url = reverse("standards:calibration-add-curve", args=[function.pk])
        return client_of(lab.tech).post(f"{url}?equation={equation}", particulars | values, follow=True)

    return post


def test_coefficients_as_a_certificate_prints_them(enter):
    page = enter(SPRT).text
    curve = Calibration.objects.get().curve
    assert curve["coefficients"] == {"a8": "-0.00020000", "b8": "-0.000010000"}
    assert [row["expanded"] for row in curve["uncertainty"]] == ["0.0005", "0.0025"]
    assert "−2.0000E−04" in page and "The coefficients reproduce" in page


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"r_tpw": "25.498983"}, "hot_signal", "R0 was entered as R(TPW)"),
        ({"a8": "2e-4"}, "hot_signal", "sign"),
        ({"a9": "-2e-4"}, "a9", "does not belong"),
        ({"b8": ""}, "b8", "needs this coefficient"),
        ({"b8": "-1"}, "__all__", "no usable curve"),
        ({"high_subrange": ""}, "high_subrange", "Choose a sub-range"),
        ({"high": "660"}, "high", "can hold only"),
        ({"cold_signal": ""}, "cold_signal", "Copy it"),
        ({"expanded": "0.01"}, "expanded", "either"),
        ({"uncertainty": "0\t0.001\n200\t0.002"}, "uncertainty", "both ends"),
        ({"uncertainty": "U in mK\n0 0.5\n420 2.5"}, "uncertainty", "mK"),
        ({"k": ""}, "k", "required"),
    ],
)
def test_a_slip_is_named_beside_its_field(enter, changes, field, words):
    answer = enter(SPRT | changes)
    assert words in answer.context["form"].errors[field][0]
    assert not Calibration.objects.exists()


@pytest.mark.parametrize(
    ("equation", "standard", "values"),
    [
        ("cvd", {}, {"R0": "100.02", "A": "3.91e-3", "B": "-5.8e-7"}),
        ("callendar", {}, {"R0": "100", "alpha": "0.00385", "delta": "1.5"}),
        ("", {"unit": "mV"}, {"sensor": "S", "a0": "0", "a1": "2e-6", "a2": "-1e-9"}),
        ("", {"unit": "A", "kind": "lamp"}, {"table": "Current (mA);Temperature\n4100;700\n4900;800"}),
    ],
)
def test_each_form_is_saved_and_can_be_entered_again_after_voiding(
    lab, client_of, enter, equation, standard, values
):
    common = {"low": "700", "high": "800", "k": "2", "expanded": "0.5", "no_table": "on"}
    assert enter(common | values, equation, **standard).status_code == 200
    first, client = Calibration.objects.get(), client_of(lab.tech)
    void_calibration(actor=lab.manager, calibration=first, reason="The wrong date")
    again = client.get(
        reverse("standards:calibration-add", args=[first.function_id]), {"copy": first.pk}, follow=True
    )
    client.post(again.redirect_chain[0][0], again.context["form"].initial | {"no_table": "on"})
    assert Calibration.objects.exclude(pk=first.pk).get().curve == first.curve


def test_the_standards_page_shows_the_drift_between_sets(lab, client_of):
    function = make_standard(lab, unit="Ω", curve=cvd_curve(100.01), date=days_ago(400))
    calibrate(lab, function, curve=cvd_curve(), date=days_ago(30))
    page = client_of(lab.tech).get(function.get_absolute_url()).text
    assert "(200 °C)" in page and f"{cvd(200) * 1e-4:.5f}" in page
