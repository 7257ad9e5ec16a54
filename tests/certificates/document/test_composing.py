"""What is frozen, in the cases that differ from the usual one. None of it needs a database."""

import json

import pytest

from certificates import document
from certificates.document.markup import document_html
from labcal.lab import canonical
from tests.fixtures.documents import facts_of, issued, thermometer_worksheet, visit

SCOPE = [{"from": -10, "to": 50, "expanded": 0.01}]
MARK = {"accreditation_mark": "ab" * 32}


def tables(content, key="results", language="en"):
    sections = content["printed"][language]["sections"]
    return [b for s in sections if s["key"] == key for b in s["blocks"] if b["type"] == "table"]


def rows(table):
    return [list(row) for row in zip(*(column["cells"] for column in table["columns"]), strict=True)]


def test_content_survives_being_stored():
    content = issued(facts_of(thermometer_worksheet(), language="th+en"))
    stored = json.loads(canonical.dumps(content))
    assert stored == content
    assert document_html(stored) == document_html(content)


@pytest.mark.parametrize(
    ("day", "months", "due"),
    [("2026-03-02", 12, "2027-03-02"), ("2026-08-31", 6, "2027-02-28"), ("2026-03-02", None, None)],
)
def test_a_due_date_only_where_asked(day, months, due):
    content = issued(facts_of(thermometer_worksheet(date=day), job={"due_date_months": months}))
    assert content["due_on"] == due
    assert ("Next calibration" in document_html(content)) == bool(due)


def test_each_channel_and_phase_has_a_table_and_the_verdict_is_as_left():
    points = [
        visit(0, correction, channel=channel, phase=phase)
        for phase, correction in (("as-found", -0.9), ("as-left", -0.01))
        for channel in "AB"
    ]
    content = issued(facts_of(thermometer_worksheet(points, instrument={"tolerance": {"offset": 0.2}})))
    assert [(table["title"], rows(table)[0][-1]) for table in tables(content)] == [
        ("Channel A · As found", "Fail"),
        ("Channel A · As left", "Pass"),
        ("Channel B · As found", "Fail"),
        ("Channel B · As left", "Pass"),
    ]
    assert content["verdict"] == "pass"


@pytest.mark.parametrize(("unit", "nominal", "reference"), [("°F", 212, "212.018"), ("K", 373.15, "373.160")])
def test_another_unit(unit, nominal, reference):
    point = {"nominal": nominal, "reference": [100.01] * 3, "instrument": [nominal] * 3}
    (table,) = tables(issued(facts_of(thermometer_worksheet([point], instrument={"unit": unit}))))
    assert [column["unit"] for column in table["columns"][:5]] == [unit] * 5
    assert rows(table)[0][1] == reference


def test_unequal_limits_are_on_the_error_so_the_chart_of_corrections_turns_them():
    tolerance = {"tolerance": {"lower": "-0.2", "upper": "0.55"}}
    content = issued(facts_of(thermometer_worksheet([visit(0, -0.4), visit(50, 0.4)], instrument=tolerance)))
    assert [row[-3:] for row in rows(tables(content)[0])] == [
        ["−0.20", "0.55", "Pass"],
        ["−0.20", "0.55", "Fail"],
    ]
    (figure,) = (b for b in content["printed"]["en"]["sections"][-1]["blocks"] if b["type"] == "figure")
    assert sorted(s["y"][0] for s in figure["chart"]["series"] if s["kind"] == "limit") == [-0.55, 0.2]


def test_a_point_beyond_its_class_has_no_verdict():
    worksheet = thermometer_worksheet([visit(0), visit(600)], instrument={"tolerance": {"class": "AA"}})
    content = issued(facts_of(worksheet))
    assert [row[-2:] for row in rows(tables(content)[0])] == [["±0.1", "Pass"], ["–", "–"]]
    assert "No tolerance applies" in document_html(content)


def test_points_outside_the_scope_are_marked():
    content = issued(facts_of(thermometer_worksheet(cmc=SCOPE), laboratory=MARK))
    assert tables(content)[0]["outside_scope"] == [True, False, True]
    assert content["pictures"] == {"mark": "ab" * 32}
    assert "Results marked * are outside" in document_html(content)


@pytest.mark.parametrize("scope", [SCOPE, []])
def test_with_every_point_outside_the_accreditations_mark_and_number_are_left_out(scope):
    content = issued(facts_of(thermometer_worksheet([visit(100)], cmc=scope), laboratory=MARK))
    assert content["pictures"] == {}
    assert "CAL-0001" not in document_html(content) + document.dcc_xml(content).decode()
    assert tables(content)[0]["outside_scope"] == [True]


@pytest.mark.parametrize(
    ("public", "demo", "url"),
    [
        ("https://cal.lab.example", False, "https://cal.lab.example/v/7K3M9QXD2HTB5RWE/"),
        ("", True, "http://127.0.0.1:8123/v/7K3M9QXD2HTB5RWE/"),
        ("", False, ""),
    ],
)
def test_a_link_needs_a_public_address_or_a_demo(settings, public, demo, url):
    settings.LABCAL_URL, settings.LOCAL_URL = public, "http://127.0.0.1:8123"
    content = issued(facts_of(thermometer_worksheet(), demo=demo))
    html = document_html(content)
    assert content["url"] == url
    assert ('class="qr"' in html) == bool(url)
    assert "7K3M-9QXD-2HTB-5RWE" in html


def test_an_amendment_names_what_it_replaces_and_what_changed():
    first = issued(facts_of(thermometer_worksheet([visit(0, -0.3), visit(50)]), language="vi+en"))
    facts = facts_of(
        thermometer_worksheet([visit(0, -0.1)]), language="vi+en", item={"serial_number": "SN-321"}
    )
    second = issued(facts, amendment=document.Amendment(first, "Two slips"))
    serial, covered, changed, dropped = rows(tables(second, "amendment")[0])
    assert serial == ["Serial number", "SN-123", "SN-321"]
    assert covered == ["Range covered", "0\xa0°C to 50\xa0°C", "0\xa0°C"]
    assert changed[0] == "Results: 0\xa0°C"
    assert changed[2] == "Indication: 0.110\xa0°C\nCorrection: −0.098\xa0°C"
    assert (dropped[0], dropped[2]) == ("Results: 50\xa0°C", "–")
    assert [each.label for each in document.differences(first, second)] == [
        serial[0],
        covered[0],
        changed[0],
        dropped[0],
    ]
    html = document_html(second)
    assert "replaces C-2026-0042 of 2026-03-04" in html
    assert "Two slips" in html
    assert "Số sản xuất" in rows(tables(second, "amendment", "vi")[0])[0]


def test_a_draft_and_its_issue_do_not_differ():
    facts = facts_of(thermometer_worksheet())
    assert document.differences(issued(facts), document.compose(facts)) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"laboratory": {"address": " "}}, "laboratory's name and address"),
        ({"customer": {"address": ""}}, "customer's name and address"),
        ({"customer": {"contact": ""}}, "customer's contact"),
        ({"item": {"serial_number": "", "asset_number": ""}}, "serial or asset number"),
        ({"item": {"condition": ""}, "session": {"inspection": ""}}, "item's condition"),
        ({"method": {"document_number": ""}}, "method's title"),
        ({"session": {"setup": {"sensor": "pt100"}}}, "immersion depth"),
        ({"worksheet": {"environment": {"temperature": 23}}}, "temperature and humidity"),
        ({"standards": []}, "choose the standards"),
        ({"technician": {"name": ""}}, "person who did the work"),
        ({"customer": {"name": "مثال"}}, "empty boxes: ا ث ل م"),
    ],
)
def test_a_missing_item_is_named(changes, words):
    (missing,) = document.missing_items(document.compose(facts_of(thermometer_worksheet(), **changes)))
    assert words in missing


def test_a_complete_draft_lacks_nothing():
    names = {"name": "บริษัท น้ำ · 예시 제약 · Công ty Việt · Ωμέγα · Пример ≤ √"}
    assert document.missing_items(document.compose(facts_of(thermometer_worksheet(), customer=names))) == []
