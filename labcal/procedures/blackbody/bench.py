"""The legal verification of a blackbody for ear thermometers (ĐLVN 244:2011)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.sessions.fields import Choice, Number, Text, YesNo
from instruments.sessions.models import Session
from instruments.sessions.procedures import common
from instruments.sessions.procedures.base import LoadedPoint, Procedure
from instruments.sessions.procedures.extra_terms import EXTRA_TERMS
from instruments.sessions.roles import Role, Series
from instruments.standards.models import Standard, StandardFunction
from labcal.lab import clock
from labcal.metrology.worksheet.data import WorksheetData
from labcal.procedures.blackbody.calculation import CONTACT_READINGS, NOMINALS, RADIATION_READINGS

INSPECTION, DATA_SHEET = _("External inspection"), _("From its documents")
CHECKLIST = tuple(
    YesNo(key, label, required=True, carried=False, group=INSPECTION)
    for key, label in (
        ("markings", _("Its markings and documents are complete")),
        ("celsius_scale", _("Its scale is in °C")),
        ("range_covered", _("Its range covers 35 °C to 42 °C")),
        ("display_legible", _("Its display is legible")),
    )
)
SPRT = Role("reference", _("SPRT"), kinds=(Standard.Kind.THERMOMETER,), sensors="^(pt|$)")


def not_set_to_one(function: StandardFunction) -> tuple[str, str] | None:
    if Decimal(function.emissivity_setting or 1) == 1:
        return None
    message = _("%(name)s is registered with an emissivity setting other than 1.") % {"name": function}
    return message, str(_("Set it to 1, repeat its readings, and correct the register."))


RADIATION = Role(
    "radiation", _("Radiation thermometer"), objection=not_set_to_one, help=_("Set to an emissivity of 1.")
)


def inspection_passed(setup: Mapping[str, Any]) -> bool | None:
    """One “no” fails it. It is passed only when every answer is “yes”."""
    answers = {setup.get(question.key) for question in CHECKLIST}
    return False if False in answers else None if None in answers else True


class BlackbodyVerification(Procedure):
    quantity = _("Error")
    setup = (
        Text("year", _("Year of manufacture"), required=True, individual=True, group=common.INSTRUMENT),
        Text("place_of_use", _("Place of use"), required=True, individual=True, group=common.INSTRUMENT),
        Choice(
            "occasion",
            _("Kind of verification"),
            choices={"initial": _("Initial"), "periodic": _("Periodic"), "extraordinary": _("Extraordinary")},
            required=True,
            carried=False,
            group=common.INSTRUMENT,
        ),
        *CHECKLIST,
        # After a failed inspection these are not needed; otherwise the budget asks for them.
        replace(common.RESOLUTION, required=False, group=DATA_SHEET),
        *(
            Number(
                key, label, to=f"instrument.{key}", unit="°C", minimum=0, individual=True, group=DATA_SHEET
            )
            for key, label in (
                ("stability", _("Stability, half-width")),
                ("uniformity", _("Uniformity, half-width")),
            )
        ),
        Text(
            "characteristics",
            _("Other technical characteristics"),
            long=True,
            individual=True,
            group=DATA_SHEET,
        ),
        EXTRA_TERMS,
    )
    conditions = common.ENVIRONMENT
    roles = (SPRT, Role("readout", _("Readout")), RADIATION)
    rows = CONTACT_READINGS
    there_and_back = False
    points_help = _("Three rising points, within 0.5 °C of these: 35.5 37.0 41.5.")
    takes_tolerance = takes_channels = takes_phases = shares_runs = False
    result_template = "blackbody/verification.html"

    def needs_points(self, setup: Mapping[str, Any]) -> bool:
        return inspection_passed(setup) is not False

    def usual_points(self, setup: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
        return [{"nominal": str(nominal)} for nominal in NOMINALS] if inspection_passed(setup) else []

    def roles_asked(self, setup: Mapping[str, Any]) -> Sequence[Role]:
        return self.roles if self.needs_points(setup) else ()

    def roles_at(self, loaded: LoadedPoint) -> Sequence[Role]:
        return self.roles_asked(loaded.session.setup)

    def series(self, loaded: LoadedPoint) -> Sequence[Series]:
        if not self.needs_points(loaded.session.setup):
            return ()
        thermometer = loaded.functions.get(RADIATION.key)
        return (
            replace(common.reference_series(loaded, minimum=CONTACT_READINGS), label=_("SPRT"), shared=False),
            replace(common.display_series(loaded, minimum=CONTACT_READINGS), label=_("Blackbody")),
            Series(
                "radiation",
                _("Radiation"),
                "°C",
                minimum=RADIATION_READINGS,
                short=True,
                resolution=thermometer.resolution if thermometer else "",
                expected=float(loaded.nominal),
                turn=1,
            ),
        )

    def lacks(self, session: Session, points: Sequence[LoadedPoint]) -> Sequence[StrOrPromise]:
        year = session.setup.get("year", "")
        # A year of the Buddhist era is 543 ahead.
        if year.isdecimal() and all(not 1900 <= int(year) - era <= clock.today().year for era in (0, 543)):
            return [_("The year of manufacture cannot be right. Correct it in the set-up.")]
        return ()

    def finish(self, worksheet: WorksheetData, session: Session, points: Sequence[LoadedPoint]) -> None:
        if (passed := inspection_passed(session.setup)) is not None:
            worksheet["instrument"]["inspection_passed"] = passed


PROCEDURE = BlackbodyVerification()
