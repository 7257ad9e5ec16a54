from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from instruments.register.services.equipment import months_after, note_calibration
from instruments.standards import selectors, validation
from instruments.standards.models import Calibration, Standard, StandardFunction
from instruments.standards.services import entries
from labcal.lab import audit, clock, formats
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import Laboratory, User
from labcal.lab.service import refuse, service
from labcal.metrology.worksheet.standards import MAX_CALIBRATIONS

USUAL_INTERVAL_MONTHS = 12


@service
def enter_calibration(*, actor: User, function: StandardFunction, **values: Any) -> Calibration:
    """An outside laboratory's certificate. Budgets use it once it is confirmed."""
    require_role(actor, STAFF)
    calibration = _add(actor, Calibration(function=function, entered_by=actor, **values))
    same_day = function.calibrations.filter(date=calibration.date, voided_at=None).exclude(pk=calibration.pk)
    if twin := same_day.first():
        refuse(
            _("Certificate %(number)s is entered for %(date)s already. Void it first if it is wrong.")
            % {"number": twin.certificate_number, "date": formats.day(twin.date)},
            "date",
        )
    return calibration


@service
def confirm_calibration(*, actor: User, calibration: Calibration) -> Calibration:
    calibration = entries.confirm(actor, calibration)
    _note_latest(actor, calibration.standard)
    return calibration


@service
def void_calibration(*, actor: User, calibration: Calibration, reason: str) -> Calibration:
    if calibration.in_house:
        refuse(_("This calibration follows its certificate: amend or withdraw that instead."))
    calibration = entries.void(actor, calibration, reason)
    _note_latest(actor, calibration.standard)
    return calibration


@service
def record_in_house_calibration(
    *, actor: User, performer: User, function: StandardFunction, date: date, **values: Any
) -> Calibration:
    """The outcome of an approval by `actor`, which is its confirmation. It replaces one of the same day."""
    for twin in function.calibrations.filter(date=date, voided_at=None):
        reason = _("Replaced by certificate %(number)s.") % {"number": values["certificate_number"]}
        entries.mark_voided(actor, twin, reason)
    months = function.standard.equipment.interval_months or USUAL_INTERVAL_MONTHS
    calibration = Calibration(
        function=function,
        date=date,
        due=months_after(date, months),
        issuer=Laboratory.current().name,
        in_house=True,
        entered_by=performer,
        confirmed_by=actor,
        confirmed_at=clock.now(),
        **values,
    )
    _note_latest(actor, _add(actor, calibration).standard)
    return calibration


@service
def void_in_house_calibrations(*, actor: User, certificate_number: str, reason: str) -> None:
    """A certificate that is replaced or withdrawn takes its calibrations with it."""
    issued = Calibration.objects.filter(in_house=True, certificate_number=certificate_number, voided_at=None)
    for calibration in issued:
        _note_latest(actor, entries.mark_voided(actor, calibration, reason).standard)


def _add(actor: User, calibration: Calibration) -> Calibration:
    entries.require_past(calibration.date)
    entries.require_due_after(calibration.date, calibration.due)
    validation.require_calibration(calibration)
    if Calibration.objects.filter(function=calibration.function, voided_at=None).count() >= MAX_CALIBRATIONS:
        refuse(_("A function has at most %(limit)d calibrations.") % {"limit": MAX_CALIBRATIONS})
    return audit.save(actor, calibration)


def _note_latest(actor: User, standard: Standard) -> None:
    functions = StandardFunction.objects.filter(standard=standard)
    in_force = [selectors.calibration_in_force(function, date.max) for function in functions]
    latest = max((each.date for each in in_force if each), default=None)
    note_calibration(actor=actor, equipment=standard.equipment, on=latest)
