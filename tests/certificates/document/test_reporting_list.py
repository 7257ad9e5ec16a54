"""The twelve items of TM/CG01's reporting list and ISO/IEC 17025 §7.8, read from the PDF's own text."""

import pytest

from certificates import document
from certificates.seal import signing
from tests.fixtures.documents import facts_of, issued, pdf_pages, thermometer_worksheet, visit


@pytest.fixture(scope="module")
def pages():
    worksheet = thermometer_worksheet(
        [visit(0, -0.1), visit(100, -0.4, date="2026-03-03"), visit(1000, 0.5)],
        instrument={
            "sensor": "K",
            "junction_coefficient": 0,
            "inhomogeneity_percent": 0,
            "tolerance": {"offset": 0.3},
        },
        policy={"coverage": "k2", "decision_rule": "guarded-binary"},
    )
    setup = {
        "coefficients": "Offset 0.12; gain 1.0003",
        "junction_test": "Indicator held at 18 °C and at 28 °C",
    }
    session = {"departures": "The bath's lid was off", "channels": ["T1"], "place": "Acme's cold store"}
    facts = facts_of(worksheet, session=session)
    facts["session"]["setup"] |= setup
    with pytest.MonkeyPatch.context() as patch:
        # The seal needs a database, and has tests of its own.
        patch.setattr(signing, "seal", lambda pdf: pdf)
        return pdf_pages(document.render_pdf(issued(facts)))


@pytest.fixture(scope="module")
def text(pages):
    return " ".join(pages)


def test_1_title(pages):
    assert "Certificate of Calibration" in pages[0]


def test_2_laboratory_and_place(pages):
    assert "Example Thermometry Laboratory 1 Kelvin Road, Exampleton" in pages[0]
    assert "Place of calibration Acme's cold store" in pages[0]


def test_3_customer(pages):
    assert "Customer Acme Example Foods 2 Sample Street Fictionville" in pages[0]
    assert "Contact Cus Sample, cus@acme.example" in pages[0]


def test_4_number_pages_and_end(pages):
    assert len(pages) == 3
    for number, page in enumerate(pages, 1):
        assert f"C-2026-0042 · Page {number} of 3" in page
        assert ("End of certificate" in page) == (number == 3)


def test_5_method_departures_sensor_and_junction_test(text):
    assert "WI-01, revision 3: Comparison with a reference" in text
    assert (
        "Departures from the method The bath's lid was off 1000 °C: The method covers −80 °C to 960 °C"
        in text
    )
    assert "Sensor Type K thermocouple" in text
    assert "Indicator held at 18 °C and at 28 °C" in text


def test_6_item(text):
    assert "Item Digital thermometer Manufacturer Examplex Model DT-1 Serial number SN-123" in text
    assert "Condition on receipt Good, with a scuffed case" in text
    assert "Channel T1" in text
    assert "Immersion depth 150 mm" in text
    assert "Coefficients stored in the indicator Offset 0.12; gain 1.0003" in text


def test_7_dates(pages):
    assert "Date of receipt 2026-02-27" in pages[0]
    assert "Date of calibration 2026-03-02 to 2026-03-03" in pages[0]
    assert "Date of issue 2026-03-04" in pages[0]


def test_8_results(pages):
    """u² = 0.01² + (2·0.01² + 0.005² + 0.005²)/3 + 0.001²/3, so U = 2u = 0.0271 °C."""
    assert "°C°C°C°CU/°Ckp/%°C" in pages[2].replace(" ", "")
    assert "0 0.012 0.110 −0.098 0.027 2.00 95.45 0.098 ±0.3 Pass" in pages[2]
    assert "100 100.012 100.410 −0.398 0.027 2.00 95.45 0.398 ±0.3 Fail" in pages[2]
    assert "ITS-90" in pages[2]
    assert "Temperature (°C)" in pages[2]
    assert "Correction at each temperature" in pages[2]
    assert "Tolerance ±0.3 °C" in pages[2]
    assert "Decision rule Binary, with a guard band of U" in pages[2]


def test_9_people(pages):
    assert "Calibrated by Approved by" in pages[0]
    assert "Tek Sample Revi Sample" in pages[0]
    assert "Calibration engineer Technical manager" in pages[0]


def test_10_statements(pages):
    assert "The results relate only to the item calibrated" in pages[0]
    assert "may be reproduced only in full" in pages[0]


def test_11_environment(text):
    assert "Ambient temperature (23.1 ± 2.0) °C Relative humidity 48 %" in text


def test_12_traceability(text):
    assert "Reference PRT Examplex R-25 NMI-2025-118 Example Metrology Institute 2026-09-01 R-77" in text


def test_no_next_date_and_no_marks(text):
    assert not any(word in text for word in ("Next calibration", "Draft", "Demonstration"))
