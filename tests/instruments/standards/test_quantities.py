"""Figures of another quantity than temperature keep their unit, wherever they are shown."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from instruments.register.services.equipment import save_equipment
from instruments.sessions.evaluation import evaluate_session
from instruments.standards.blocks import source_block
from instruments.standards.models import Survey
from instruments.standards.services.scope import add_scope_range
from instruments.standards.services.sources import confirm_survey
from labcal.lab import clock
from tests.fixtures.laboratory import make_instrument
from tests.fixtures.procedures import make_term_list
from tests.fixtures.standards import make_source
from tests.mistakes.jobs import Job
from tests.mistakes.table import text_of


def add_range(lab, **values):
    ends = {"range_from": "20", "range_to": "90", "expanded": "1.0", "valid_from": clock.today()}
    return add_scope_range(actor=lab.manager, **ends, **values)


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ({"unit": "%RH"}, "20 %RH to 90 %RH Relative humidity 1.0 %RH"),
        ({"unit": "deg F"}, "20 °F to 90 °F Temperature 1.0 °F"),
        ({"unit": "ohm"}, "20 °C to 90 °C Temperature 1.0 Ω"),
        ({"unit": "mV", "range_unit": "mV"}, "20 mV to 90 mV Voltage 1.0 mV"),
        ({}, "20 °C to 90 °C Temperature 1.0 °C"),
    ],
)
def test_a_scope_line_is_shown_in_its_own_units(lab, client_of, given, shown):
    add_range(lab, **given)
    assert shown in text_of(client_of(lab.tech).get(reverse("standards:scope")).content)


def test_a_range_is_refused_in_a_unit_in_which_it_would_not_be_looked_up(lab):
    with pytest.raises(ValidationError, match="give the range in °C"):
        add_range(lab, unit="°C", range_unit="°F")


def test_a_survey_of_humidity_stands_beside_that_of_temperature(lab, client_of):
    source, client = make_source(lab), client_of(lab.tech)
    before = source_block(source, clock.today())
    table = "Nominal (%RH)\tUniformity (%RH)\tStability (%RH)\n30\t0.4\t0.2\n80\t0.9\t0.3"
    typed = {"date": clock.today(), "unit": "%RH", "basis": "report", "points": table}
    page = client.post(reverse("standards:survey-add", args=[source.pk]), typed, follow=True)
    assert "Relative humidity (%RH) Uniformity (±%RH) Stability (±%RH) 30 0.4 0.2" in text_of(page.content)
    confirm_survey(actor=lab.reviewer, survey=Survey.objects.get(unit="%RH"))
    assert source_block(source, clock.today()) == before


def test_a_hygrometers_tolerance_goes_from_the_register_to_the_chart_and_the_certificate(lab):
    job = Job(lab, "budget").register(unit="%RH", tolerance={"offset": "2"})
    term_list = make_term_list(lab, unit="%RH", nominal_unit="%RH").latest.pk
    job.set_up({"term_list": term_list}, points=[{"nominal": "30"}, {"nominal": "80"}]).read()
    assert job.codes("warning") == set()
    assert "Nominal (%RH)" in evaluate_session(job.fresh).chart.svg()
    assert "Tolerance ±2 %RH" in text_of(job.approve().html)


def test_a_change_of_quantity_clears_the_figures_and_relabels_none(lab):
    instrument = make_instrument(lab, tolerance={"offset": "0.5"}, range_from="0", range_to="50")
    save_equipment(actor=lab.tech, equipment=instrument, unit="%RH")
    assert (instrument.tolerance, instrument.resolution, instrument.range) == (None, "", "")


def test_a_hygrometer_that_is_calibrated_as_a_thermometer_takes_none_of_its_figures(lab):
    figures = {"tolerance": {"offset": "2"}, "range_from": "10", "range_to": "20"}
    job = Job(lab, "thermometer-comparison").register(unit="%RH", **figures).start()
    assert (job.fresh.unit, job.fresh.tolerance, job.fresh.setup.get("resolution")) == ("°C", None, None)
    job.set_up({"resolution": "0.01"}).read()
    assert job.codes("warning") == {"tolerance-differs", "differs-from-register"}
