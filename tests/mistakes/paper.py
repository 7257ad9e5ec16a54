"""The paper says what isn't so."""

from datetime import timedelta

from labcal.lab import clock
from labcal.lab.services.laboratory import change_laboratory
from labcal.lab.services.methods import authorise, save_method
from tests.fixtures.laboratory import make_user
from tests.fixtures.standards import make_scope, make_standard, points_of
from tests.mistakes.table import Printed, mistake

PROBES = ("thermometer-comparison", "sensor-comparison")
DISPLAYS = ("thermometer-comparison", "radiation-thermometer")
CLAIMS = ("CAL-0001", "Accredited to")


@mistake(Printed((r"immersion was 20 mm",), never=("method None",)), only=PROBES)
def the_probe_is_too_shallow(job):
    job.register(diameter="3").set_up({"immersion": "20"}, departures="None")


@mistake(
    Printed((r"acclimatised for 0\.5 h",), never=("method None",)), only=(*PROBES, DISPLAYS[1], "calibrator")
)
def the_item_comes_straight_from_the_van(job):
    job.set_up({"acclimatising_hours": "0.5"})


@mistake(Printed(("warmed up for 5 min",), never=("method None",)), only=(*DISPLAYS, "calibrator"))
def the_item_is_read_before_it_has_warmed_up(job):
    job.set_up({"warm_up_minutes": "5"})


@mistake(Printed((r"room was at 31\.5 °C\. The method asks for 18 °C to 28 °C",), never=("method None",)))
def the_room_is_too_warm(job):
    save_method(actor=job.lab.manager, method=job.method, environment_limits={"temperature": ["18", "28"]})
    job.set_up(room={"temperature": "31.5"}, departures="None")


@mistake(Printed((r"(Calibrated|Verified) by Rea Der",), never=(r"(Calibrated|Verified) by.*Tek",)))
def one_takes_the_readings_and_another_submits(job):
    reader = make_user("reader", "Rea Der", is_technician=True)
    authorise(actor=job.lab.manager, method=job.method, user=reader, may_perform=True, may_approve=False)
    job.read(actor=reader).submit()


@mistake(Printed(("Further terms in the uncertainty Draught",), never=("long-term drift",)), but=("budget",))
def the_technician_adds_a_term(job):
    term = {
        "name": "Draught",
        "distribution": "rectangular",
        "size": "0.002",
        "unit": "°C",
        "origin": "Estimate",
    }
    job.set_up({"extra_terms": [term]})


@mistake(
    Printed(
        ("reference was a radiation thermometer, at 10 µm", "Reference's reading"), ("reference measured",)
    ),
    only=("radiation-thermometer",),
)
def the_reference_is_a_radiation_thermometer(job):
    points = points_of(dict.fromkeys((0, 50, 100, 150, 200), "0.004"), "0.300")
    job.standards = {
        "reference": make_standard(job.lab, kind="radiation-thermometer", wavelength="10", points=points)
    }


@mistake(Printed(never=(r"\bNone\b", "Single channel", "Coefficients stored")))
def the_optional_fields_are_left_blank(job):
    pass


def _accredit(lab):
    change_laboratory(actor=lab.manager, accreditation_body="Example Board", accreditation_number="CAL-0001")


@mistake(Printed(never=CLAIMS))
def an_accredited_laboratory_has_entered_no_scope(job):
    _accredit(job.lab)


@mistake(Printed(never=CLAIMS))
def the_work_is_done_before_the_scope_begins(job):
    _accredit(job.lab)
    make_scope(job.lab, valid_from=clock.today() + timedelta(days=1))


@mistake(
    Printed(("Room monitor with no valid calibration Wall logger",), never=("Traceability.*Wall logger",))
)
def the_room_monitor_was_never_calibrated(job):
    monitor = make_standard(job.lab, calibrated=False, kind="environment-monitor", description="Wall logger")
    job.set_up(conditions={"monitor": monitor.standard})


@mistake(Printed((r"Error Lower limit of error", r"0\.\d+ −0\.02 0\.90")), only=DISPLAYS)
def unequal_limits_bound_the_error_and_not_the_correction(job):
    job.register(tolerance={"lower": "-0.02", "upper": "0.90"})
