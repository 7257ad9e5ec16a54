import re

import pytest
from lxml import etree

from certificates import document
from certificates.document.dcc.units import spelt
from instruments.standards.parsing.dcc import read_dcc
from tests.fixtures.documents import (
    DCC_NAMES,
    OUTSIDE,
    assert_valid_dcc,
    facts_of,
    issued,
    thermometer_worksheet,
    visit,
)
from tests.labcal.metrology.sheets import case

TOLERANCE = {"tolerance": {"offset": "0.12"}}
ADJUSTED = [visit(0, -0.5, phase="as-found"), visit(0, -0.1, phase="as-left")]
FAHRENHEIT = [{"nominal": 212, "reference": [100.01] * 3, "instrument": [212.2] * 3}]


def xml_of(points=None, instrument=None, **changes):
    return document.dcc_xml(issued(facts_of(thermometer_worksheet(points, instrument=instrument), **changes)))


def texts(xml, path):
    return [each.text for each in etree.fromstring(xml).xpath(path, namespaces=DCC_NAMES)]


def column(xml, ref_type, leaf, within="dcc:result"):
    return texts(xml, f"//{within}//dcc:quantity[@refType='{ref_type}']/si:*//si:{leaf}XMLList")


@pytest.mark.parametrize(
    "arguments",
    [
        {"instrument": TOLERANCE, "job": {"due_date_months": 6}, "demo": True, "language": "ko+en"},
        {"points": ADJUSTED, "instrument": {"tolerance": {"lower": -0.1, "upper": 0.3}}},
        {"points": [visit(0), visit(600)], "instrument": {"tolerance": {"class": "AA"}}},
        {"points": FAHRENHEIT, "instrument": {"unit": "°F"}},
        {"customer": None, "job": None, "item": {"maker": "", "model": " ", "serial_number": ""}},
        {
            "laboratory": {"country": "", "phone": "", "name": " a\x0b<b>\n"},
            "session": {"remarks": "]]>\x01&"},
        },
    ],
)
def test_it_passes_ptbs_schema(arguments):
    assert_valid_dcc(xml_of(**arguments))


def test_an_amendment_passes_the_schema_and_names_what_it_replaces():
    facts = facts_of(thermometer_worksheet(cmc=[{"from": -10, "to": 50, "expanded": 0.01}]))
    xml = document.dcc_xml(issued(facts, amendment=document.Amendment(issued(facts), "A slip")))
    assert texts(xml, "//dcc:replacedUniqueIdentifier") == ["C-2026-0042"]
    assert texts(xml, "//dcc:charsXMLList") == ["outside inside outside"]
    assert_valid_dcc(xml)


def test_it_has_the_printed_numbers_in_d_si_whatever_the_decimal_mark():
    xml = xml_of(instrument=TOLERANCE, style={"decimal_mark": ","})
    assert column(xml, "basic_referenceValue", "value") == [
        "243.162 273.162 373.162",
        "-29.988 0.012 100.012",
    ]
    assert column(xml, "basic_referenceValue", "unit") == [r"\kelvin", r"\degreecelsius"]
    assert column(xml, "basic_measuredValue", "value")[1] == "-29.940 0.060 100.120"
    assert column(xml, "basic_measurementError", "value") == ["0.048 0.048 0.108"]
    assert column(xml, "basic_measurementError", "unit") == [r"\kelvin"]
    assert column(xml, "basic_measurementError", "valueExpandedMU") == ["0.027 0.027 0.027"]
    assert column(xml, "basic_measurementError", "coverageProbability") == ["0.9545 0.9545 0.9545"]
    assert column(xml, "basic_toleranceLimitLower", "value") == ["-0.12 -0.12 -0.12"]
    assert texts(xml, "//dcc:conformityXMLList") == ["pass pass conditionalPass"]
    assert texts(xml, "//*[@refType='basic_temperatureMax']//si:value") == ["298.25", "25.1"]
    assert texts(xml, "//*[@refType='basic_humidityRelativeMin']//si:value") == ["0.48"]
    assert texts(xml, "//*[@refType='gp_immersionDepth']//si:real/*") == ["150", r"\milli\metre"]


def test_fahrenheit_is_given_in_kelvins_first():
    xml = xml_of(FAHRENHEIT, {"unit": "°F"})
    assert column(xml, "basic_referenceValue", "value") == ["373.16000", "212.018"]
    assert column(xml, "basic_measurementError", "value") == ["0.10111", "0.182"]
    assert column(xml, "basic_measurementError", "unit") == [r"\kelvin", "|degreefahrenheit"]


def test_another_labcal_reads_it_as_a_standards_calibration():
    read = read_dcc(xml_of(ADJUSTED, job={"due_date_months": 12}), unit="°C")
    assert (read.number, str(read.due), read.adjusted) == ("C-2026-0042", "2027-03-02", True)
    (table,) = read.tables
    assert table.points == [{"at": "0.110", "correction": "-0.098", "expanded": "0.027", "k": "2.00"}]
    assert table.as_found == [{"at": "0.510", "correction": "-0.498"}]


def test_another_labcal_reads_one_in_fahrenheit():
    (table,) = read_dcc(xml_of(FAHRENHEIT, {"unit": "°F", "resolution": "0.1"}), unit="°C").tables
    # 212.2 °F was shown at 100.01 °C.
    assert [float(table.points[0][key]) for key in ("at", "correction")] == pytest.approx(
        [100.11, -0.1], abs=0.01
    )


def test_text_stays_text_in_both_languages():
    name = '<a href="x">&amp; ]]>\nSecond line'
    xml = xml_of(customer={"name": name}, language="th+en")
    assert texts(xml, "//dcc:customer/dcc:name/*") == [name]
    assert texts(xml, "//*[@refType='basic_measuredValue']/dcc:name/*[@lang='en']") == ["Indication"]
    assert texts(xml, "//dcc:usedLangCodeISO639_1") == ["th", "en"]


@pytest.mark.parametrize(
    ("zone", "country"), [("Asia/Ho_Chi_Minh", "VN"), ("Asia/Seoul", "KR"), ("UTC", "ZZ")]
)
def test_without_a_country_the_time_zone_gives_it(zone, country):
    xml = xml_of(laboratory={"country": ""}, style={"time_zone": zone})
    assert texts(xml, "//dcc:countryCodeISO3166_1") == [country]


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("Ω", r"\ohm"),
        ("mV", r"\milli\volt"),
        ("µV", r"\micro\volt"),
        ("min", r"\minute"),
        ("", r"\one"),
        ("°C⁻²", r"\kelvin\tothe{-2}"),
        ("1/°C", r"\kelvin\tothe{-1}"),
        ("mV/°C²", r"\milli\volt\kelvin\tothe{-2}"),
        ("W/(m·K)", r"\watt\metre\tothe{-1}\kelvin\tothe{-1}"),
        ("fl oz", "|floz"),
    ],
)
def test_units(unit, expected):
    assert spelt(unit) == expected


def test_the_acceptance_limits_are_the_tolerance_less_u():
    xml = xml_of(instrument=TOLERANCE)
    assert column(xml, "basic_acceptanceLimitLower", "value") == ["-0.093 -0.093 -0.093"]
    assert column(xml, "basic_acceptanceLimitUpper", "value") == ["0.093 0.093 0.093"]


def test_the_validity_range_is_that_of_the_results_as_left():
    xml = xml_of([visit(-30, phase="as-found"), visit(0, phase="as-left"), visit(100, phase="as-left")])
    within = "//dcc:statement[@refType='basic_validityRange']"
    assert texts(xml, f"{within}//*[@refType='basic_validityRangeMin']//si:value") == ["273.15", "0"]
    assert texts(xml, f"{within}//*[@refType='basic_validityRangeMax']//si:value") == ["373.15", "100"]


def test_channels_with_different_ranges_each_have_their_own():
    xml = xml_of([visit(0, channel="A"), visit(50, channel="A"), visit(100, channel="B")])
    assert texts(xml, "//*[@refType='basic_validityRange']/dcc:declaration/*") == [
        "Range covered · Channel A: 0\xa0°C to 50\xa0°C",
        "Range covered · Channel B: 100\xa0°C",
    ]


@pytest.mark.parametrize(
    "name",
    [
        *("thermometer/as-found-as-left", "sensor/pt100", "sensor/type-n", "sensor/infrared"),
        *("sensor/sprt-argon-to-water", "calibrator/multifunction", "blackbody/pass"),
    ],
)
def test_every_ref_type_is_one_of_ptbs_examples(name):
    def ref_types(root):
        return {re.sub(r"\d+$", "", each) for listed in root.xpath("//@refType") for each in listed.split()}

    facts = facts_of(case(name), job={"due_date_months": 12})
    xml = document.dcc_xml(issued(facts, kind=document.kinds(facts["procedure"], facts["result"])[0].key))
    assert_valid_dcc(xml)
    known = [ref_types(etree.parse(path)) for path in (OUTSIDE / "dcc").glob("*examples/*.xml")]
    assert ref_types(etree.fromstring(xml)) <= set().union(*known)
