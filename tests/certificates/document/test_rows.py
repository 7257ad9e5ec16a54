"""Every printed row adds up, and the DCC's acceptance limits give the printed verdict."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certificates import document
from labcal.metrology import sensors
from tests.certificates.document.test_composing import rows, tables
from tests.certificates.document.test_dcc import column, texts
from tests.fixtures.documents import facts_of, issued, thermometer_worksheet, visit
from tests.labcal.metrology.sheets import case, standard

quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)
offsets = st.integers(-30000, 30000).map(lambda n: n / 100000)
UNITS = {"°C": lambda t: t, "°F": lambda t: 1.8 * t + 32, "K": lambda t: t + 273.15}


def shifted(point, **by):
    return point | {key: [float(each) + shift for each in point[key]] for key, shift in by.items()}


def thermometer(unit, a, b):
    point = {
        "nominal": UNITS[unit](100),
        "reference": [100 + a] * 3,
        "instrument": [UNITS[unit](100 + b)] * 3,
    }
    return thermometer_worksheet([point], instrument={"unit": unit})


def radiation(unit, a, b):
    sheet = case("sensor/infrared")
    sheet["instrument"]["unit"] = unit
    for point in sheet["points"]:
        point |= shifted(point, reference=a)
        point |= {"nominal": UNITS[unit](point["nominal"])}
        point |= {"instrument": [UNITS[unit](each + b) for each in point["instrument"]]}
    return sheet


def calibrator(unit, a, b):
    (point,) = thermometer(unit, a, b)["points"]
    certified = [{"at": at, "correction": 0, "expanded": 0.02, "k": 2} for at in (0, 200)]
    return {
        **{"format": 1, "procedure": "calibrator", "date": "2026-03-02", "instrument": {"unit": unit}},
        "standards": {
            "simulator": standard({"date": "2026-01-01", "due": "2027-01-01", "points": certified})
        },
        "points": [point | {"function": "measure", "sensor": "K", "resolution": 0.01}],
    }


def blackbody(_unit, a, b):
    sheet = case("blackbody/pass")
    return sheet | {"points": [shifted(p, reference=a / 10, instrument=b / 10) for p in sheet["points"]]}


def by_role(table):
    return {each["role"]: [Decimal(value) for value in each["values"]] for each in table["columns"]}


@pytest.mark.parametrize("make", [thermometer, radiation, calibrator, blackbody])
@quick
@given(st.sampled_from(list(UNITS)), offsets, offsets)
def test_a_row_adds_up_to_its_untouched_result(make, unit, a, b):
    facts = facts_of(make(unit, a, b))
    content = issued(facts, kind=document.kinds(facts["procedure"], facts["result"])[0].key)
    printed = by_role(next(t for t in tables(content) if t["columns"][0]["role"] == "nominal"))
    results = printed.get("correction") or printed["error"]
    errors = [-each for each in results] if "correction" in printed else results
    assert results == [Decimal(point["reported"]["value"]) for point in facts["result"]["points"]]
    assert [i - r for i, r in zip(printed["indication"], printed["reference"], strict=True)] == errors
    for reference, point in zip(printed["reference"], facts["result"]["points"], strict=True):
        true = Decimal(facts["result"]["visits"][point["point"]]["reference"])
        assert abs(reference - true) <= Decimal("1.001").scaleb(reference.as_tuple().exponent)
    xml = document.dcc_xml(content)
    shown, true, error = (
        [Decimal(each) for each in column(xml, f"basic_{name}", "value")[-1].split()]
        for name in ("measuredValue", "referenceValue", "measurementError")
    )
    assert [i - r for i, r in zip(shown, true, strict=True)] == error == errors
    shown, true, error = (
        [Decimal(each) for each in column(xml, f"basic_{name}", "value")[0].split()]
        for name in ("measuredValue", "referenceValue", "measurementError")
    )
    assert [i - r for i, r in zip(shown, true, strict=True)] == error


@pytest.mark.parametrize("name", ["sensor/pt100", "sensor/type-n"])
@quick
@given(offsets, offsets)
def test_a_sensors_printed_signal_and_reference_give_its_deviation(name, a, b):
    sheet = case(name)
    del sheet["instrument"]["fit"]
    sheet["points"] = [shifted(point, reference=a, instrument=b / 100) for point in sheet["points"]]
    function = sensors.sensor(sheet["instrument"]["sensor"])
    (table,) = tables(issued(facts_of(sheet)))
    for _nominal, reference, signal, deviation in zip(
        *(c["values"] for c in table["columns"][:4]), strict=True
    ):
        redone = Decimal(function.temperature(float(signal))) - Decimal(reference)
        assert redone.quantize(Decimal(deviation)) == Decimal(deviation)


def own_budget(indication, reference, correction, constant):
    minus = {"sensitivity": "-1"}
    listed = [
        {"name": "Indication", "form": "readings"},
        {"name": "Reference", "form": "readings", **minus},
        {"name": "Correction", "form": "u", "typed": "estimate", **minus},
        {"name": "Head of air", "form": "u"},
    ]
    terms = [
        {"name": "Indication", "readings": [indication] * 2},
        {"name": "Reference", "readings": [reference] * 2, **minus},
        {"name": "Correction", "u": 0.1, "estimate": correction, **minus},
        {"name": "Head of air", "u": 0.01, "estimate": constant},
    ]
    chosen = {"name": "Hygrometer", "number": 1, "definition": "", "quantity": "error", "terms": listed}
    setup = {"term_list": chosen | {"unit": "%RH", "nominal_unit": "%RH"}}
    point = {"nominal": 50, "unit": "%RH", "terms": terms}
    sheet = {"format": 1, "procedure": "budget", "date": "2026-03-02", "points": [point]}
    return facts_of(sheet, session={"setup": setup})


@quick
@given(offsets, offsets, offsets, st.just(0.0) | offsets)
def test_the_columns_of_a_laboratorys_own_budget_add_up(a, b, c, constant):
    facts = own_budget(50 + a, 50 + b, c, constant)
    (table,) = tables(issued(facts))
    cells = {each["heading"]: Decimal(each["values"][0]) for each in table["columns"]}
    inputs = [cells[name] for name in ("Indication", "Reference", "Correction to “Reference”")]
    assert inputs[0] - inputs[1] - inputs[2] + cells.get("Other terms", 0) == cells["Error"]
    assert cells["Error"] == Decimal(facts["result"]["points"][0]["reported"]["value"])
    assert [float(each) for each in inputs] == pytest.approx([50 + a, 50 + b, c], abs=0.0101)
    assert table["notes"][0].startswith("Error = Indication − Reference − Correction to “Reference”")


@pytest.mark.parametrize("rule", ["simple", "guarded-binary", "guarded-nonbinary", "probability"])
@pytest.mark.parametrize("limits", [("-0.02", "0.2"), ("-0.1", "0.1"), ("-0.01", "0.01")])
def test_an_error_passes_exactly_when_it_is_between_the_acceptance_limits(rule, limits):
    points = [visit(n) | {"instrument": [n + 0.012 + (n - 120) / 1000] * 3} for n in range(330)]
    tolerance = {"tolerance": dict(zip(("lower", "upper"), limits, strict=True))}
    content = issued(
        facts_of(thermometer_worksheet(points, instrument=tolerance, policy={"decision_rule": rule}))
    )
    xml = document.dcc_xml(content)
    lower, error, upper = (
        map(Decimal, column(xml, f"basic_{name}", "value")[0].split())
        for name in ("acceptanceLimitLower", "measurementError", "acceptanceLimitUpper")
    )
    inside = [low <= each <= high for low, each, high in zip(lower, error, upper, strict=True)]
    assert inside == [row[-1] == "Pass" for row in rows(tables(content)[0])]
    assert inside == [each == "pass" for each in texts(xml, "//dcc:conformityXMLList")[0].split()]
    assert any(inside) == (rule == "simple" or limits[1] != "0.01")
