"""A digital certificate is read by its refTypes and units, checked, and taken through the page."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from instruments.standards.curves import Described
from instruments.standards.models import Calibration
from instruments.standards.parsing.dcc import read_dcc
from instruments.standards.services.calibrations import confirm_calibration
from labcal.lab import files
from labcal.lab.parsing.errors import FileError
from tests.fixtures.standards import make_standard
from tests.instruments.standards.test_dcc import OUTSIDE, UNCERTAINTY, column, dcc, rows

SAMPLES = Path(__file__).with_name("samples")
CELSIUS, MILLIKELVIN = r"\degreecelsius", r"\milli\kelvin"
READINGS = column("referenceValue", "0.002 100.003", CELSIUS) + column(
    "measuredValue", "0.05 100.11", CELSIUS
)
OHMS = (SAMPLES / "dcc-resistance-a.xml").read_text()


def ptb(name):
    path = OUTSIDE / "dcc" / "more-examples" / name
    if not path.exists():
        pytest.skip("PTB's examples are not beside the repository")
    return path.read_bytes()


def with_coefficients(**given):
    units = {"R0": r"\ohm", "A": r"\one\per\kelvin", "B": r"\kelvin\tothe{-2}"}
    quantities = "".join(
        f"<dcc:quantity><si:real><si:label>{name}</si:label><si:value>{value}</si:value>"
        f"<si:unit>{units.get(name, units['R0'])}</si:unit></si:real></dcc:quantity>"
        for name, value in given.items()
    )
    result = f"<dcc:result><dcc:data><dcc:list>{quantities}</dcc:list></dcc:data></dcc:result>"
    return OHMS.replace("</dcc:results>", f"{result}</dcc:results>").encode()


def resistances(t, ohms, unit=r"\ohm"):
    uncertainty = UNCERTAINTY.replace("10 20", "0.004")
    return dcc(column("referenceValue", t, CELSIUS) + column("measuredValue", ohms, unit, uncertainty))


@pytest.fixture
def imported(lab, client_of):
    """Uploads a file, and saves the form as it is filled in, with only a missing due date added."""

    def through_the_page(content, unit):
        function, client = make_standard(lab, calibrated=False, unit=unit), client_of(lab.tech)
        url = reverse("standards:calibration-import", args=[function.pk])
        page = client.post(url, {"file": SimpleUploadedFile("a.xml", content)}, follow=True)
        assert not page.context["form"].errors
        values = {name: value for name, value in page.context["form"].initial.items() if value}
        saved = client.post(page.redirect_chain[-1][0], {"due": values["date"] + timedelta(365)} | values)
        assert saved.status_code == 302, saved.context["form"].errors
        calibration = confirm_calibration(actor=lab.reviewer, calibration=Calibration.objects.get())
        assert files.read(calibration.scan) == content
        assert client.get(calibration.get_absolute_url()).status_code == 200
        return calibration

    return through_the_page


def test_humidity_as_a_fraction_and_in_percent(imported):
    points = imported((SAMPLES / "dcc-humidity-a.xml").read_bytes(), "%RH").points
    assert rows(points) == [("30.5", "-0.5", "0.7", "2"), ("69.2", "0.8", "1.2", "2")]


def test_ptbs_humidity_example_meets_one_indication_twice(imported):
    calibration = imported(ptb("dcc_gp_humidity_v1.0.xml"), "%RH")
    assert sorted(rows(calibration.points)) == [
        ("19.7", "0.35", "0.61", "2"),  # 0.4 and 0.3; √(0.6² + 0.1²/3) = 0.603
        ("49.9", "0.1", "0.8", "2"),
        ("50.6", "-0.6", "0.8", "2"),
        ("80.3", "-0.3", "1.0", "2"),
        ("81.3", "-1.2", "1.0", "2"),
        ("91.2", "-1.1", "1.1", "2"),
    ]
    assert "0.4; 0.3" in calibration.note and not calibration.adjusted


def test_resistances_without_coefficients_are_fitted(imported):
    calibration = imported(OHMS.encode(), "Ω")
    curve = Described(calibration.curve).curve
    for t, ohms in ((0.002, 100.0110), (50.001, 119.4090), (100.003, 138.5200)):
        assert curve.function.signal(t) == pytest.approx(ohms, abs=1e-6)
    # 4 mΩ and 6 mΩ, at IEC 60751's 0.3908 Ω/°C and 0.3793 Ω/°C.
    assert [curve.expanded(0), curve.expanded(100)] == pytest.approx([0.01023, 0.01582], rel=0.02)
    assert "fitted" in calibration.note


def test_ptbs_resistance_example_keeps_its_own_coefficients(imported):
    curve = imported(ptb("dcc_gp_temperatur_resistance_v12.xml"), "Ω").curve
    assert curve["coefficients"] == {"R0": "100.0225", "A": "0.0039155", "B": "-0.0000006469"}
    assert (curve["from"], curve["to"], curve["current_ma"]) == ("-0.001", "60.000", "1")
    t = [-0.001, 10.001, 20.001, 29.999, 39.999, 49.999, 60, 30.001, 0.001]
    ohms = [100.0220, 103.9329, 107.8300, 111.7130, 115.5841, 119.4422, 123.2880, 111.7131, 100.0224]
    apart = [r - 100.0225 * (1 + 0.0039155 * x - 6.469e-7 * x * x) for x, r in zip(t, ohms, strict=True)]
    # At 60 °C: the file's U and twice the scatter, over the slope. A fit spreads it a little more.
    expected = (0.0048**2 + 4 * sum(each**2 for each in apart) / (9 - 3)) ** 0.5 / 0.3839
    assert expected <= float(curve["uncertainty"][-1]["expanded"]) <= 1.02 * expected


def test_coefficients_are_told_by_symbol_and_unit():
    (found,) = read_dcc(with_coefficients(R0="100.0102", A="3.9083E-3", B="-5.775E-7"), unit="Ω").curves
    assert Decimal(found.curve["coefficients"]["A"]) == Decimal("0.0039083")


def test_a_readings_own_uncertainty_serves_where_it_is_the_result():
    table = column("referenceValue", "0.3 0.7", r"\one") + column(
        "measuredValue", "0.305 0.692", r"\one", UNCERTAINTY.replace("10 20", "0.01")
    )
    (found,) = read_dcc(dcc(table), unit="%RH").tables
    assert rows(found.points) == [("30.5", "-0.5", "1", "2.1"), ("69.2", "0.8", "1", "2.1")]


ERRORS = column("measurementError", "48 107", MILLIKELVIN, UNCERTAINTY)
HUMIDITY = (SAMPLES / "dcc-humidity-a.xml").read_bytes()
REFUSED = {
    "the reference's U": ((SAMPLES / "dcc-unchecked-a.xml").read_bytes(), "°C", "whose result has a U"),
    "a sign": (dcc(READINGS + ERRORS.replace("48 107", "48 -107")), "°C", "contradict each other in row 2"),
    "a unit": (dcc(READINGS + ERRORS.replace(r"\milli", "")), "°C", "contradict each other in row 1"),
    "a correction": (
        dcc(READINGS + ERRORS + column("correction", "48 107", MILLIKELVIN)),
        "°C",
        "contradict",
    ),
    "a hybrid": (HUMIDITY.replace(b"30.5 69.2", b"30.5 62.9"), "%RH", "two units that disagree"),
    "two probes": (
        dcc(READINGS + ERRORS + column("measuredValue", "0 99", CELSIUS)),
        "°C",
        "several columns",
    ),
    "no k": (dcc(READINGS + ERRORS.replace(">2.1<", "><")), "°C", "no coverage factor"),
    "another quantity": (HUMIDITY, "°C", "no table"),
    "other coefficients": (with_coefficients(R0="100", A="3.9083E-3", B="-5.775E-7"), "Ω", "contradict its"),
    "ITS-90": (with_coefficients(Rtpw="100.014"), "Ω", "gives Rtpw"),
    "two temperatures": (resistances("0 0.01 100", "100 100.004 138.5"), "Ω", "three different"),
    "a thermistor": (resistances("0 20 40 60", "32.65 12.49 5.33 2.49", r"\kilo\ohm"), "Ω", "No Callendar"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_does_not_add_up_is_refused_with_its_cause(name):
    content, unit, cause = REFUSED[name]
    with pytest.raises(FileError, match=cause):
        read_dcc(content, unit=unit)


def test_a_table_that_is_left_out_is_named():
    found = read_dcc(dcc(f"{READINGS}{ERRORS}</list><list>{READINGS}"), unit="°C")
    assert len(found.tables) == 1 and "its result has no U" in found.notices[0]
