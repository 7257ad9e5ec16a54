"""Worked cases, whose results were calculated independently with GTC, and the published examples."""

import json

import jsonschema
import pytest

from labcal.metrology import evaluate, translation, worksheet_schema
from labcal.metrology.cache import forget
from labcal.metrology.validation import examples, trial
from tests.labcal.metrology.sheets import CASES, WORKSHEETS, case

ALL = CASES | examples()


@pytest.mark.parametrize("name", ALL)
def test_the_result_is_the_expected_one(name):
    comparisons = trial(ALL[name]).comparisons
    assert comparisons
    assert [comparison for comparison in comparisons if not comparison.agrees] == []


@pytest.mark.parametrize("name", examples())
def test_every_printed_value_is_set_beside_a_computed_one(name):
    example = examples()[name]
    assert set(example.get("printed", ())) <= {row.path for row in trial(example).comparisons}


def test_the_schema_takes_every_case_and_says_which_keys_a_procedure_uses():
    schema = worksheet_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    assert [name for name, sheet in WORKSHEETS.items() if not validator.is_valid(sheet)] == []
    assert not validator.is_valid(case("gum-h1.json") | {"source": {"kind": "furnace"}})
    guide = case("guide-300.json")
    guide["standards"]["simulator"] = guide["standards"]["reference"]
    assert not validator.is_valid(guide)


@pytest.mark.parametrize("name", WORKSHEETS)
def test_numbers_as_strings_give_the_same_result(name):
    as_strings = json.loads(json.dumps(WORKSHEETS[name]), parse_float=str, parse_int=str)
    forget()
    from_strings = evaluate(as_strings).to_dict()
    forget()
    assert from_strings == evaluate(WORKSHEETS[name]).to_dict()


@pytest.mark.parametrize(
    "name", ["thermometer/history-1", "thermometer/fahrenheit", "calibrator/multifunction"]
)
def test_a_remembered_or_partial_evaluation_gives_what_a_fresh_one_does(name):
    sheet = case(name)
    for index, point in enumerate(sheet["points"]):
        point["reference"][0] += 0.05
        partial, remembered = evaluate(sheet, only={index}), evaluate(sheet)
        forget()
        fresh = evaluate(sheet)
        assert remembered == fresh
        assert partial.points == tuple(result for result in fresh.points if index in result.points)
        assert partial.visits == fresh.visits


def test_a_remembered_result_is_worded_in_the_readers_language(monkeypatch):
    sheet = case("guide-300.json")
    assert evaluate(sheet).to_dict()["points"][0]["budget"][0]["name"] == "Reference: repeatability"
    monkeypatch.setattr(translation, "_translate", lambda text: text.replace("Reference", "Chuẩn"))
    assert evaluate(sheet).to_dict()["points"][0]["budget"][0]["name"] == "Chuẩn: repeatability"
