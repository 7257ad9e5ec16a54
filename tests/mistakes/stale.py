"""The record has shown that a standard or a source changed, but the older figures are in force."""

from instruments.register.services.equipment import save_equipment
from instruments.sessions.services.workflow import cancel_session
from instruments.standards.models import Calibration
from instruments.standards.services.calibrations import void_calibration
from instruments.standards.services.sources import confirm_survey, enter_survey, void_survey
from tests.fixtures.standards import calibrate, days_ago, make_standard, points_of
from tests.mistakes.standards import (
    COMPARISON,
    PROBE,
    WITH_A_SOURCE,
    calibrated_here,
    monitor_functions,
    raises_nothing,
    results_of,
    standard_of,
    watch,
)
from tests.mistakes.table import Blocked, Harmless, Warned, days_later, mistake


def recalibrate(job, shift="0", **details):
    function = standard_of(job)
    return calibrate(job.lab, function, points=results_of(function, shift), **details)


def void(job, calibration):
    void_calibration(actor=job.lab.manager, calibration=calibration, reason="Mistyped")


@mistake(Warned("standard-in-doubt", remedy=lambda job: recalibrate(job, date=days_ago(20)) and None))
def the_new_certificate_is_voided_and_not_entered_again(job):
    void(job, recalibrate(job, date=days_ago(20), adjusted=True))
    job.read()


@mistake(Harmless(raises_nothing), only=[COMPARISON])
def another_standards_certificate_was_voided_long_ago(job):
    void(job, recalibrate(job, "0.3", date=days_ago(20)))
    days_later(31)
    job.read()


@mistake(Warned("standard-in-doubt", remedy=lambda job: void(job, Calibration.objects.latest("pk"))))
def the_new_certificate_is_entered_with_last_years_date(job):
    recalibrate(job, date=days_ago(375), due=days_ago(-355))
    job.read()


def set_interval(job, months):
    save_equipment(actor=job.lab.tech, equipment=standard_of(job).standard.equipment, interval_months=months)


@mistake(Warned("standard-in-doubt", remedy=lambda job: set_interval(job, 24)), only=[COMPARISON])
def the_due_date_is_typed_ten_years_late(job):
    job.standards["reference"] = make_standard(job.lab, date=days_ago(500), due=days_ago(135 - 3650))
    set_interval(job, 12)
    job.read()


def survey(job):
    points = [{"at": at, "uniformity": "0.4", "stability": "0.2"} for at in ("-40", "420")]
    made = enter_survey(
        actor=job.lab.tech, source=job.source, date=days_ago(0), basis="report", points=points
    )
    return confirm_survey(actor=job.lab.reviewer, survey=made)


@mistake(Warned("standard-in-doubt"), only=WITH_A_SOURCE)
def the_source_is_found_much_worse_the_next_day(job):
    job.read()
    days_later(1)
    survey(job)


@mistake(Warned("standard-in-doubt", remedy=lambda job: survey(job) and None), only=WITH_A_SOURCE)
def the_new_survey_is_voided_and_not_entered_again(job):
    void_survey(actor=job.lab.manager, survey=survey(job), reason="Mistyped")
    job.read()


def cancel_its_session(job):
    cancel_session(actor=job.lab.tech, session=standard_of(job).sessions.get(), reason="To be repeated")


@mistake(Blocked("awaiting-confirmation", remedy=cancel_its_session), only=[COMPARISON])
def the_references_own_calibration_was_taken_back_from_review(job):
    job.standards["reference"] = make_standard(job.lab, **PROBE)
    calibrated_here(job, function=standard_of(job)).submit().take_back()
    job.read()


@mistake(Warned("monitor-far-out"))
def the_monitor_reads_six_degrees_low(job):
    watch(job, (15, 30), (30, 70))
    calibrate(job.lab, monitor_functions()[0], date=days_ago(1), points=points_of({15: "6", 30: "6"}))
