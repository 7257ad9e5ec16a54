"""An electrical temperature calibrator: its RTD and thermocouple outputs and inputs, in one session."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.sessions.declaration import Procedure, Role, Series, difference_factor
from instruments.sessions.extra_terms.field import EXTRA_TERMS
from instruments.sessions.fields import Choice, Number, YesNo
from instruments.sessions.places import Place
from instruments.sessions.procedures import common
from labcal.lab import formats
from labcal.metrology import sensors
from labcal.metrology.procedures.calibrator import LEAST_READINGS, role_for

THERMOCOUPLE = ("sensor", common.THERMOCOUPLES)
OUTPUT, INPUT = ("function", ("source",)), ("function", ("measure",))
WIRES = {2: _("2-wire"), 3: _("3-wire"), 4: _("4-wire")}
ROLES = {
    role.key: role
    for role in (
        Role("resistance", _("Resistance meter"), help=_("Only for RTD outputs.")),
        Role("voltage", _("Voltmeter"), help=_("Only for thermocouple outputs.")),
        Role("simulator", _("Simulator"), help=_("Only for inputs.")),
    )
}


class Calibrator(Procedure):
    key = "calibrator"
    quantity = _("Result")
    setup = (
        common.ACCLIMATISING,
        common.WARM_UP,
        replace(EXTRA_TERMS, units=("°C", "Ω", "mΩ", "mV", "µV"), point_keys=("function", "sensor")),
    )
    conditions = common.ENVIRONMENT
    roles = tuple(ROLES.values())
    point_fields = (
        Choice(
            "function",
            _("Function"),
            to="point.function",
            choices={
                "source": _("Output: a multimeter reads it"),
                "measure": _("Input: it reads a simulator"),
            },
            default="source",
            required=True,
        ),
        common.Sensor("sensor", _("Sensor"), to="point.sensor", required=True, individual=False),
        replace(common.RESOLUTION, to="point.resolution", group=""),
        Choice(
            "wires",
            _("Connection"),
            to="point.wires",
            choices=WIRES,
            required=True,
            when=("sensor", ("pt*",)),
        ),
        Number(
            "junction",
            _("Reference junction"),
            to="point.junction",
            unit="°C",
            minimum=-50,
            maximum=100,
            required=True,
            when=THERMOCOUPLE,
            and_when=OUTPUT,
            help=_("The temperature that its compensation allows for, or 0 without compensation."),
        ),
        Number(
            "junction_half_width",
            _("Junction's temperature is known within ±"),
            to="point.junction_half_width",
            unit="°C",
            minimum=0,
            when=THERMOCOUPLE,
            and_when=OUTPUT,
        ),
        YesNo(
            "compensated",
            _("Junction compensation is on"),
            to="point.compensated",
            required=True,
            when=THERMOCOUPLE,
            and_when=INPUT,
        ),
    )
    rows = LEAST_READINGS
    there_and_back = False
    shares_runs = False
    points_help = _("The settings of one function, with spaces between them. Then add the next function.")

    def roles_at(self, place: Place) -> Sequence[Role]:
        return [ROLES[role_for(place.values["function"], place.values["sensor"])]]

    def title(self, place: Place) -> str:
        name = place.values["sensor"]
        words = {
            "sensor": gettext("Type %(letter)s") % {"letter": name} if len(name) == 1 else name.capitalize(),
            "setting": f"{formats.number(place.nominal)} °C",
        }
        if place.values["function"] == "measure":
            return gettext("%(sensor)s input, %(setting)s") % words
        return gettext("%(sensor)s output, %(setting)s") % words

    def series(self, place: Place) -> Sequence[Series]:
        (role,) = self.roles_at(place)
        standard = place.functions.get(role.key)
        resolution = standard.resolution if standard else ""
        if role.key == "simulator":
            setting = Series(
                "reference", role.label, "°C", resolution=resolution, expected=float(place.nominal)
            )
            return setting, common.display_series(place)
        unit, expected = sensors.sensor(place.values["sensor"]).unit, _standard_signal(place)
        return [
            Series(
                "reference", role.label, unit, resolution=resolution, expected=expected, shows_expected=True
            )
        ]

    def term_sensitivity(self, place: Place, unit: str) -> float | None:
        """An output's U is in Ω or mV, to which the sensor's slope takes a temperature."""
        degrees, t = difference_factor(unit, "°C"), float(place.nominal)
        if place.values["function"] == "measure":
            return degrees
        function = sensors.sensor(place.values["sensor"])
        if degrees is None:
            return difference_factor(unit, function.unit)
        return degrees * function.slope(t) if function.covers(t) else None


def _standard_signal(place: Place) -> float | None:
    """None outside the sensor's range, which the budget service reports."""
    junction = float(place.values["junction"]) if "junction" in place.values else None
    with suppress(sensors.OutsideRange):
        return sensors.sensor(place.values["sensor"], junction=junction).signal(float(place.nominal))
    return None


PROCEDURE = Calibrator()
