"""An instrument that changed during its calibration, by itself or by an adjustment."""

from instruments.sessions.services.points import add_visits, change_visit, record_adjustment, remove_visit
from instruments.sessions.services.setup import set_up
from labcal.lab.services.laboratory import change_laboratory
from tests.mistakes.engine import WITH_A_SOURCE, read_again, shifted
from tests.mistakes.standards import raises_nothing
from tests.mistakes.table import Harmless, Printed, Warned, days_later, mistake

THERMOMETER = ["thermometer-comparison"]
NO_PHASES = ["blackbody-verification"]


def strays_on_its_return(job):
    change_laboratory(actor=job.lab.manager, decision_rule="simple")
    job.register(tolerance={"offset": "0.5"}).receive(decision_rule="simple").set_up()
    shifted(job, 3, 0.7, "instrument")


mistake(Warned("repeat-out-of-tolerance", remedy=read_again), only=WITH_A_SOURCE)(strays_on_its_return)


@mistake(
    Printed(says=(r"When measured again, the error lay outside the tolerance at: 0 °C\.",)), only=THERMOMETER
)
def a_pass_hides_the_return(job):
    strays_on_its_return(job)


@mistake(Warned("repeats-disagree", remedy=read_again), only=WITH_A_SOURCE)
def the_return_is_far_from_the_first_visit(job):
    shifted(job.register(tolerance=None), 3, 4, "instrument")


def note(job, words):
    set_up(actor=job.lab.tech, session=job.session, adjustment=words)


def record_it(job):
    record_adjustment(actor=job.lab.tech, session=job.fresh, note="Offset adjusted")
    job.read()


@mistake(Warned("not-measured-as-left", remedy=record_it), but=NO_PHASES)
def an_adjustment_is_only_typed_as_a_note(job):
    note(job.read(), "Offset adjusted")


def mark_the_phases(job):
    for index, loaded in enumerate(job.points):
        phase = "as-left" if index >= len(job.recipe.points) else "as-found"
        change_visit(actor=job.lab.tech, session=job.fresh, visit=loaded.visit, phase=phase)


@mistake(Warned("not-measured-as-left", remedy=mark_the_phases), only=WITH_A_SOURCE)
def the_points_after_an_adjustment_are_added_as_repeats(job):
    add_visits(actor=job.lab.tech, session=job.read().session, points=job.recipe.points)
    note(job.read(), "Offset adjusted")


def add_it_again(job):
    add_visits(actor=job.lab.tech, session=job.session, points=[job.recipe.points[1]])
    job.read()


@mistake(Warned("not-measured-as-left", remedy=add_it_again), only=WITH_A_SOURCE)
def the_point_that_failed_is_not_measured_as_left(job):
    shifted(job, 1, 3, "instrument")
    record_adjustment(actor=job.lab.tech, session=job.fresh, note="Offset adjusted")
    remove_visit(actor=job.lab.tech, session=job.fresh, visit=job.points[5].visit)
    job.read()


def adjust_the_coefficients(job, **values):
    job.set_up({"coefficients": "R0=100.012"}).read()
    record_adjustment(actor=job.lab.tech, session=job.fresh, note="R0 changed", values=values)
    return job.read()


BEFORE = r"stored before the adjustment R0=100\.012"


@mistake(Printed(says=(BEFORE,), never=("stored in the indicator",)), only=THERMOMETER)
def the_new_coefficients_are_not_entered(job):
    adjust_the_coefficients(job)


@mistake(Printed(says=(BEFORE, r"stored in the indicator R0=100\.035")), only=THERMOMETER)
def the_adjustment_changes_the_coefficients(job):
    adjust_the_coefficients(job, coefficients="R0=100.035")


@mistake(Printed(says=(r"indicator R0=100\.035",), never=(r"100\.012",)), only=THERMOMETER)
def last_time_the_coefficients_were_adjusted(job):
    adjust_the_coefficients(job, coefficients="R0=100.035").approve()
    days_later(20)
    return job.another(instrument=job.instrument).start(previous=job.fresh)


def remove_the_rest_as_found(job):
    for loaded in job.points[1:]:
        if loaded.point.phase == "as-found":
            remove_visit(actor=job.lab.tech, session=job.fresh, visit=loaded.visit, reason="Read afterwards")


@mistake(Warned("read-after-adjustment"), but=[*NO_PHASES, *WITH_A_SOURCE])
def it_is_adjusted_after_the_first_point_and_the_rest_are_read_as_found(job):
    first = job.set_up().points[0].point
    job.read(lambda loaded, columns: columns if loaded.point == first else {key: [] for key in columns})
    record_it(job)


mistake(Warned("read-after-adjustment", remedy=remove_the_rest_as_found), only=WITH_A_SOURCE)(
    it_is_adjusted_after_the_first_point_and_the_rest_are_read_as_found
)


@mistake(Harmless(raises_nothing), only=THERMOMETER)
def the_adjustment_is_entered_first_and_all_readings_are_copied_from_paper(job):
    record_it(job.set_up())


@mistake(Harmless(raises_nothing), only=THERMOMETER)
def the_note_only_says_that_nothing_was_adjusted(job):
    for words in ("Not required", "As received.", "None needed", "No adjustment was necessary"):
        note(job.read(), words)
        assert job.codes("warning") == set()
