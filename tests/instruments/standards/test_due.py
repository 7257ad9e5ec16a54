"""Due dates, and the daily digest."""

from datetime import UTC, datetime, time, timedelta

import pytest

from instruments.register.services.equipment import note_calibration
from instruments.standards import due
from instruments.standards.digest import send_digests
from instruments.standards.services.standards import record_check, save_standard
from labcal.lab import clock
from labcal.lab.models import OutgoingMail
from labcal.lab.services.laboratory import change_laboratory
from tests.fixtures.laboratory import make_instrument, make_item
from tests.fixtures.standards import days_ago, make_source, make_standard


def falling_due(lab, days, customer=None, **values):
    instrument = make_instrument(lab, customer, interval_months=12, **values)
    return note_calibration(actor=lab.tech, equipment=instrument, on=days_ago(365 - days))


def digests():
    return OutgoingMail.objects.filter(key__startswith="digest:")


def at_utc(hour, days_on=0):
    return clock.at(datetime.combine(days_ago(-days_on), time(hour), UTC))


def test_what_is_listed_and_in_what_order(lab):
    make_standard(lab, description="Far off", due=days_ago(-61))
    make_standard(lab, description="Soon", due=days_ago(-60))
    make_standard(lab, description="Late", due=days_ago(3))
    checked = make_standard(lab, description="Checked", check_interval_days=30)
    record_check(actor=lab.tech, function=checked, date=days_ago(25), deviation="0")
    retired = make_standard(lab, description="Retired", due=days_ago(3))
    save_standard(actor=lab.tech, standard=retired.standard, retired=True)
    make_source(lab, description="Bath", due=days_ago(0))

    listed = due.own_equipment_due(lab.tech, clock.today())
    assert [(str(each.subject).split(" (")[0], each.task, each.on, str(each.state)) for each in listed] == [
        ("Late", "Calibration", days_ago(3), "Overdue"),
        ("Bath", "Survey", days_ago(0), "Due today"),
        ("Checked", "Intermediate check", days_ago(-5), "Due soon"),
        ("Soon", "Calibration", days_ago(-60), "Due soon"),
    ]


def test_instruments_due_leave_out_those_that_are_here_and_other_customers(lab, client_of):
    ours = falling_due(lab, 10, description="Acme's probe")
    theirs = falling_due(lab, -10, lab.borealis, description="Borealis probe")
    falling_due(lab, 60)
    make_item(lab, falling_due(lab, 5))
    assert list(due.instruments_due(lab.tech, clock.today())) == [theirs, ours]
    home = client_of(lab.customer2).get("/").text
    assert "Borealis probe" in home
    assert ours.serial_number not in home


def test_the_digest_goes_once_a_day_to_each_of_the_staff(lab):
    make_standard(lab, description="Late\nPRT", due=days_ago(3))
    falling_due(lab, 10)
    with at_utc(7):
        assert [send_digests(), send_digests()] == [3, 0]
    with at_utc(23):
        assert send_digests() == 0
    assert {mail.recipient for mail in digests()} == {
        f"{name}@lab.example" for name in ("manager", "tech", "reviewer")
    }
    body = digests()[0].body
    assert f"- {days_ago(3)} · Overdue · Calibration · Late PRT" in body
    assert "Acme Example Foods" in body
    with at_utc(7, days_on=1):
        assert send_digests() == 3


@pytest.mark.parametrize(("zone", "sent"), [("UTC", 0), ("Asia/Bangkok", 3)])
def test_the_digest_waits_for_the_laboratorys_morning(lab, zone, sent):
    make_standard(lab, due=days_ago(3))
    change_laboratory(actor=lab.manager, time_zone=zone)
    with at_utc(1):
        assert send_digests() == sent


def test_no_digest_when_nothing_is_due(lab):
    make_standard(lab, due=clock.today() + timedelta(days=200))
    with at_utc(12):
        assert send_digests() == 0
