import csv
import io

import pytest
from django.urls import reverse

from certificates import document
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.starting import start_session
from tests.fixtures.certificates import make_certificate
from tests.fixtures.documents import ROOM, assert_valid_dcc, facts_of, issued
from tests.fixtures.its90 import (
    BARE,
    IN_CELLS,
    R_TPW,
    cells_and_bridge,
    make_meter,
    measured,
    prt_certificate,
    receive,
    sprt_ohms,
)
from tests.fixtures.standards import make_standard, points_of
from tests.labcal.metrology.curves.sheets import cvd, sprt
from tests.labcal.metrology.sheets import case

SHEETS = {
    "two sub-ranges": sprt({4: {"a": -1e-4, "b": 1e-5}, 6: {"a": -2e-4, "b": -1e-5, "c": 1e-6, "d": 1e-5}}),
    **{name: case(f"sensor/{name}") for name in ("pt100", "type-n", "infrared")},
}


def blocks(content, key):
    sections = content["printed"]["en"]["sections"]
    return [block for section in sections if section["key"] == key for block in section["blocks"]]


def content_of(sheet):
    return issued(facts_of(sheet | {"environment": ROOM}, session={"setup": {"table_step": 50}}))


@pytest.mark.parametrize("name", SHEETS)
def test_the_digital_certificate_is_valid_and_its_units_are_d_si(name):
    xml = document.dcc_xml(content_of(SHEETS[name]))
    assert b">|" not in xml
    assert_valid_dcc(xml)


def test_the_printed_coefficients_reproduce_the_printed_table():
    content = content_of(SHEETS["pt100"])
    printed = {
        block["label"]: block["number"] for block in blocks(content, "results") if block["type"] == "fact"
    }
    (table,) = (block for block in blocks(content, "annex") if block["type"] == "table")
    t, resistance = (column["values"] for column in table["columns"][:2])
    assert t == ["-40", *map(str, range(0, 401, 50)), "420"]
    coefficients = [float(printed[name]) for name in ("R0", "A", "B", "C")]
    assert resistance == [f"{cvd(float(each), *coefficients):.4f}" for each in t]


def test_as_found_and_as_left_each_print_their_curve():
    sheet = case("sensor/pt100")
    sheet["points"] = [
        point | {"phase": phase} for phase in ("as-found", "as-left") for point in sheet["points"]
    ]
    content = content_of(sheet)
    assert {"R0 · As found", "R0 · As left"} <= {block.get("label") for block in blocks(content, "results")}
    assert_valid_dcc(document.dcc_xml(content))


def test_the_table_at_any_step_for_its_owner_only(lab, client_of, api_of):
    certificate = prt_certificate(lab)
    page, api = (
        reverse("certificates:table", args=[certificate.pk]),
        f"/api/v1/certificates/{certificate.pk}/table/",
    )
    customer = client_of(lab.customer)
    assert page in customer.get(certificate.get_absolute_url()).text
    download = customer.get(page, {"step": "0,5", "export": "csv"}).content
    header, *rows = csv.reader(io.StringIO(download.decode("utf-8-sig")))
    assert header == ["t (°C)", "R (Ω)", "dR/dt (Ω/°C)", "U (°C)"]
    assert (len(rows), rows[0][0], rows[-1][0]) == (401, "0", "200")
    assert [float(row[1]) for row in rows] == pytest.approx([cvd(n / 2) for n in range(401)], abs=6e-5)
    assert api_of(lab.customer).get(api, {"step": "0.5"}).content == download
    for step in ("0", "fine", "0.0001", "", "1e-400"):
        assert customer.get(page, {"step": step}).status_code == 400
        assert "step" in api_of(lab.customer).get(api, {"step": step}).text
    assert client_of(lab.customer2).get(page).status_code == api_of(lab.customer2).get(api).status_code == 404
    assert customer.get(reverse("certificates:table", args=[make_certificate(lab).pk])).status_code == 404


def test_ratios_to_a_standard_resistor_with_two_wires(lab):
    resistor = make_standard(
        lab,
        kind="resistor",
        unit="Ω",
        drift_specification="0.0001",
        points=points_of({100: "0.004"}, "0.0002"),
    )
    standards = {"reference": make_standard(lab), "meter": make_meter(lab, "Ω/Ω"), "resistor": resistor}
    values = BARE | {
        "measured_as": "ratio",
        "wires": 2,
        "lead_resistance": "0.2",
        "lead_resistance_half_width": "0.002",
    }
    readers = {"reference": float, "instrument": lambda t: (cvd(t) + 0.2) / 100.004}
    evaluation = evaluate_session(
        measured(lab, values, standards, readers, (100,), item=receive(lab, "sensor-comparison"))
    )
    assert evaluation.obstacles == []
    assert evaluation.result.points[0].details["signal"] == pytest.approx(cvd(100), abs=1e-6)


def test_an_rtds_fields_go_when_the_sensor_becomes_a_thermocouple(lab):
    session = start_session(actor=lab.tech, item=receive(lab, "sensor-comparison"))
    set_up(
        actor=lab.tech,
        session=session,
        values={"fit": "its90", "high_subrange": 8, "wires": 2, "lead_resistance": "1"},
    )
    set_up(actor=lab.tech, session=session, values={"sensor": "K"})
    assert evaluate_session(session).worksheet["instrument"] == {"sensor": "K", "diameter": "3"}


def test_an_sprt_through_the_api_says_what_it_lacks_and_then_gives_its_coefficients(lab, api_of):
    item = receive(lab, "sprt-fixed-point")
    heated = {"resistance": lambda t: sprt_ohms(t) + 1e-4, "tpw": lambda _t: R_TPW + 1e-4}
    heated |= {f"{key}_second_current": lambda t, cold=cold: cold(t) + 3e-4 for key, cold in heated.items()}
    session = measured(lab, IN_CELLS | {"second_current_ma": "2"}, cells_and_bridge(lab), heated, item=item)
    answer = api_of(lab.tech).get(f"/api/v1/sessions/{session.pk}/result/").json()
    assert answer["result"]["coefficients"] == pytest.approx({"a": -2e-4, "b": -1e-5}, rel=1e-3)
    set_up(actor=lab.tech, session=session, values={"high_subrange": 9})
    assert any("no point at Zn" in words for words in evaluate_session(session).obstacles)
    set_up(actor=lab.tech, session=session, values={"high_subrange": ""})
    assert evaluate_session(session).obstacles == ["Choose the ITS-90 sub-range in the set-up."]
