"""Importing an outside laboratory's Digital Calibration Certificate."""

import os
from datetime import date
from pathlib import Path

import pytest

from instruments.standards.parsing.dcc import read_dcc
from labcal.lab.parsing.errors import FileError

OUTSIDE = Path(os.environ.get("LABCAL_OUTSIDE") or Path(__file__).resolve().parents[4] / "shared" / "outside")


def example(name):
    path = OUTSIDE / "dcc" / "examples" / f"dcc_gp_temperature_{name}_v12.xml"
    if not path.exists():
        pytest.skip("PTB's examples are not beside the repository")
    return path.read_bytes()


def column(ref_type, values, unit, uncertainty=""):
    return (
        f'<quantity refType="basic_{ref_type}"><si:realListXMLList>'
        f"<si:valueXMLList>{values}</si:valueXMLList>"
        f"<si:unitXMLList>{unit}</si:unitXMLList>{uncertainty}</si:realListXMLList></quantity>"
    )


UNCERTAINTY = (
    "<si:measurementUncertaintyUnivariateXMLList><si:expandedMUXMLList>"
    "<si:valueExpandedMUXMLList>10 20</si:valueExpandedMUXMLList>"
    "<si:coverageFactorXMLList>2.1</si:coverageFactorXMLList>"
    "</si:expandedMUXMLList></si:measurementUncertaintyUnivariateXMLList>"
)
TABLE = column("measuredValue", "273.16 373.10", r"\kelvin") + column(
    "measurementError", "12 -5E1", r"\milli\kelvin", UNCERTAINTY
)


def dcc(table=TABLE, prolog="", number="N-1"):
    return (
        f'{prolog}<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">'
        f"<administrativeData><coreData><uniqueIdentifier>{number}</uniqueIdentifier>"
        "<endPerformanceDate>2024-05-06</endPerformanceDate></coreData></administrativeData>"
        f"<measurementResults><measurementResult><results><result><data><list>{table}</list></data></result>"
        "</results></measurementResult></measurementResults></digitalCalibrationCertificate>"
    ).encode()


def rows(points):
    return [tuple(point.values()) for point in points]


@pytest.mark.parametrize("name", ["typical", "typical_adjustment"])
def test_ptbs_examples(name):
    found = read_dcc(example(name), unit="°C")
    assert (found.issuer, found.calibrated_on, found.due) == (
        "Kalibrierfirma GmbH",
        date(1957, 8, 13),
        date(1959, 10, 22),
    )
    assert found.number.startswith("GP_DCC_temperature_typical")
    (table,) = found.tables
    # Each indication and its correction add up to the file's reference value, 33.098 °C and so on.
    assert rows(table.points) == [
        ("33.17", "-0.072", "0.061", "2"),
        ("100.06", "-0.089", "0.061", "2"),
        ("175.21", "-0.107", "0.061", "2"),
        ("250.16", "0.009", "0.061", "2"),
        ("319.92", "0.084", "0.061", "2"),
    ]
    before = [
        ("33.2", "-0.105"),
        ("100.3", "-0.323"),
        ("174.9", "0.199"),
        ("249.9", "0.271"),
        ("320.2", "-0.199"),
    ]
    assert (found.adjusted, rows(table.as_found)) == ((True, before) if "adjust" in name else (False, []))


def test_kelvin_has_an_offset_only_where_it_is_a_temperature():
    (table,) = read_dcc(dcc(), unit="°C").tables
    assert rows(table.points) == [("0.01", "-0.012", "0.010", "2.1"), ("99.95", "0.05", "0.020", "2.1")]


def test_an_entity_is_never_resolved(tmp_path):
    (tmp_path / "private.txt").write_text("private words")
    prolog = f'<!DOCTYPE d [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    with pytest.raises(FileError, match="document type") as refusal:
        read_dcc(dcc(prolog=prolog, number="&x;"), unit="°C")
    assert "private words" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "unit", "cause"),
    [
        (b"%PDF-1.7", "°C", "not well-formed"),
        (b"", "°C", "not well-formed"),
        (b"<a>" * 1000, "°C", "not well-formed"),
        (b"<html/>", "°C", "not a Digital Calibration Certificate"),
        (dcc(prolog='<!DOCTYPE d SYSTEM "absent.dtd">'), "°C", "document type"),
        (dcc(), "Ω", "no table .* in Ω"),
        (dcc(TABLE.replace(UNCERTAINTY, "")), "°C", "no table"),
        (dcc(TABLE.replace("273.16", "NaN")), "°C", "“NaN” is not a number"),
        (dcc(TABLE.replace("273.16", "1 2")), "°C", "differ in length"),
    ],
)
def test_what_cannot_be_imported_is_refused_with_its_cause(content, unit, cause):
    with pytest.raises(FileError, match=cause):
        read_dcc(content, unit=unit)
