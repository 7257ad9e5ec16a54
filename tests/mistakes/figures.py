"""A figure or a name that would be taken for another instrument's, another day's or another quantity's."""

from lxml import html

from instruments.register.services.equipment import save_equipment
from instruments.sessions.services.plans import save_plan
from instruments.sessions.services.setup import set_up
from labcal.lab.services.methods import save_method
from tests.fixtures.procedures import make_term_list
from tests.mistakes.bench import correct_register, take_registered
from tests.mistakes.engine import at, read_again, shifted
from tests.mistakes.table import Blocked, Harmless, Refused, Warned, mistake, page_for

DISPLAYS = ("thermometer-comparison", "radiation-thermometer")
BLACKBODY = ["blackbody-verification"]


def change(job, **changes):
    set_up(actor=job.lab.tech, session=job.session, **changes)


@mistake(Warned("tolerance-differs", lambda job: change(job, tolerance={"offset": "3"})), only=["budget"])
def a_tolerance_in_degrees_would_judge_another_quantity(job):
    job.register(unit="°C", tolerance={"offset": "0.5"}).read()
    assert job.fresh.tolerance is None


def take_whole_degrees(job):
    correct_register(job, resolution="1")
    take_registered(job)


@mistake(Warned("likely-slip", remedy=take_whole_degrees), only=DISPLAYS)
def a_steady_display_is_coarser_than_its_registered_resolution(job):
    job.read(lambda loaded, columns: columns | {"instrument": [loaded.nominal] * 4})


@mistake(Warned("differs-from-register", remedy=take_registered), only=["calibrator"])
def no_point_has_the_registered_resolution(job):
    job.register(resolution="1").read()


def register_the_reference_as(job, sensor):
    equipment = job.standards["reference"].standard.equipment
    save_equipment(actor=job.lab.tech, equipment=equipment, sensor=sensor)


@mistake(Blocked("wrong-standard", lambda job: register_the_reference_as(job, "pt25")), only=BLACKBODY)
def a_thermistor_would_be_printed_as_an_sprt(job):
    register_the_reference_as(job.read(), "thermistor")


@mistake(Refused("year of manufacture", lambda job: change(job, values={"year": "2021"})), only=BLACKBODY)
def the_year_of_manufacture_is_still_to_come(job):
    job.set_up({"year": "2201"}).read()


@mistake(Warned("poor-fit", remedy=read_again), only=["sensor-comparison"])
def one_point_lies_off_the_fitted_curve(job):
    shifted(job.set_up({"fit": "cvd"}, points=at(0, 100, 200, 300, 0)), 2, 0.27, "instrument")


def planned(job, channels):
    theirs = job.another().register(customer=job.lab.borealis).set_up(channels=channels)
    job.start(plan=save_plan(actor=job.lab.tech, session=theirs.session, name="Usual"))
    page = html.fromstring(page_for(job.lab.tech, job.session.get_absolute_url()).content)
    assert page.xpath("//input[starts-with(@name, 'temperature_half_width')]/@value") == ["2"]


@mistake(Harmless(lambda job: job.fresh.channels == ["1", "2"]), only=DISPLAYS)
def a_plan_brings_another_customers_probe_numbers(job):
    planned(job, ["Probe SN 4471", "Probe SN 4472"])


@mistake(Harmless(lambda job: job.fresh.channels == ["CH 1", "T2", "B"]), only=DISPLAYS)
def a_plan_brings_plain_channels(job):
    planned(job, ["CH 1", "T2", "B"])


def choose_a_list_in_other_nominals(job):
    change(job, values={"term_list": make_term_list(job.lab, name="Other", nominal_unit="psi").latest.pk})


@mistake(Refused("entered in kPa", lambda job: None, choose_a_list_in_other_nominals), only=["budget"])
def another_term_list_would_relabel_the_nominals(job):
    job.read()


def limit_the_room(job, *ends):
    save_method(actor=job.lab.manager, method=job.method, environment_limits={"temperature": ends})


@mistake(Warned("method-revised"))
def the_rooms_limits_are_widened_after_the_readings(job):
    limit_the_room(job, "20", "26")
    job.set_up(room={"temperature": "29"}).read()
    limit_the_room(job, "15", "32")
