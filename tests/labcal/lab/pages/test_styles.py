"""Forms, lists and findings are in plain words, and in the laboratory's style."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from labcal.lab import formats
from labcal.lab.services.laboratory import change_laboratory
from labcal.lab.ui.forms import DateField
from labcal.metrology import evaluate
from tests.fixtures.documents import thermometer_worksheet, visit


@pytest.mark.parametrize("language", ["en", "th", "ko", "vi"])
@pytest.mark.parametrize("style", ["iso", "dmy", "long", "buddhist"])
def test_a_date_is_read_back_as_it_was_shown(style, language):
    field = DateField()
    with formats.using(formats.Style(date_style=style)), translation.override(language):
        for day in (date(2026, 1, 2), date(2026, 2, 1), date(1999, 12, 31)):
            shown = field.widget.format_value(day)
            assert field.clean(shown) == day
            if language in ("en", "th") or style != "buddhist":
                assert shown == formats.day(day)


@pytest.mark.parametrize(("style", "typed"), [("iso", "01/02/2026"), ("dmy", "01-02-26")])
def test_a_date_in_another_style_is_not_guessed(style, typed):
    with formats.using(formats.Style(date_style=style)), pytest.raises(ValidationError, match="could be"):
        DateField().clean(typed)


def test_filters_and_choices(lab, client_of):
    change_laboratory(actor=lab.manager, date_style="dmy")
    client = client_of(lab.manager)
    listed = client.get("/certificates/?issued_from=2026-03-02").text
    assert 'value="02/03/2026"' in listed and 'aria-expanded="true"' in listed
    assert ">Choose…<" in client.get("/methods/new/").text
    for url in ("/methods/", "/methods/new/", "/laboratory/profile/", "/scope/add/", "/customers/new/"):
        response = client.get(url)
        assert response.status_code == 200 and "-----" not in response.text


def test_a_finding_is_styled_for_a_reader_and_not_for_a_program():
    result = evaluate(thermometer_worksheet([visit(20.5)], date="2026-09-02"))
    plain = result.to_dict()
    (overdue,) = (each for each in result.findings if each.code == "standard-overdue")
    (far,) = evaluate(thermometer_worksheet([visit(20.5) | {"nominal": 60.5}], method_version=2)).findings[:1]
    with formats.using(formats.Style(",", "dmy")):
        assert "01/09/2026" in str(overdue.message)
        assert overdue.styled().where == "20,5 °C"
        assert "20,5" in str(far.message) and "20.5" not in str(far.message)
        assert result.to_dict() == plain
