"""A wrong clock, and a restore."""

from labcal.lab import audit, clock
from labcal.lab.models import Restoration
from labcal.lab.services.gaps import settle_numbers
from labcal.lab.services.timekeeping import settle_clock
from tests.mistakes.table import Harmless, Refused, Warned, mistake, set_the_clock_on


def settle(job, *, was_wrong):
    settle_clock(actor=job.lab.manager, was_wrong=was_wrong, today=clock.today())


def corrected_by(days):
    def remedy(job):
        audit.note_jump()  # As anything that is entered meanwhile does.
        set_the_clock_on(days)
        settle(job, was_wrong=True)

    return remedy


@mistake(Refused("on hold. The server's clock went forward", remedy=corrected_by(-366)))
def the_clock_is_a_year_ahead_at_approval(job):
    job.submit()
    set_the_clock_on(366)


@mistake(Refused("on hold. The server's clock went back", remedy=corrected_by(3)))
def the_clock_is_set_back_to_before_the_calibration(job):
    job.submit()
    set_the_clock_on(-3)


@mistake(Warned("clock-in-doubt", remedy=lambda job: settle(job, was_wrong=False)))
def the_clock_may_be_a_month_ahead(job):
    job.submit()
    set_the_clock_on(31)


@mistake(Harmless(lambda job: job.certificates[0].approval.acknowledged == []))
def the_review_waits_over_a_holiday(job):
    job.submit()
    set_the_clock_on(23)


def skip_the_lost_numbers(job):
    lost = dict.fromkeys(("certificate", "verification-record", "verification-certificate", "stamp"), "7")
    settle_numbers(actor=job.lab.manager, last_given=lost, reason="From the mail that was sent")
    assert all(each.number.endswith("-0008") for each in job.approve().certificates)


@mistake(Refused("restored from a backup", remedy=skip_the_lost_numbers))
def work_goes_on_after_a_restore(job):
    audit.save(None, Restoration(backup_made_at=clock.now()))
    job.submit()
