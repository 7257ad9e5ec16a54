"""A standard platinum resistance thermometer in the fixed-point cells of ITS-90."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.sessions.fields import Choice, Number
from instruments.sessions.models import Session
from instruments.sessions.procedures import common, its90
from instruments.sessions.procedures.base import LoadedPoint, Procedure
from instruments.sessions.procedures.extra_terms import EXTRA_TERMS
from instruments.sessions.roles import Role, Series
from instruments.standards.models.standards import FIXED_POINTS
from labcal.lab import formats
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, cells_of, subranges_of
from labcal.metrology.sensors.its90 import FIXED_POINTS as WITH_A_HEAD
from labcal.metrology.worksheet.data import JsonObject, WorksheetData

CELLS = {name: Role(name, label) for name, label in FIXED_POINTS.items()}
BRIDGE = Role("bridge", _("Resistance bridge"), required_since=2)
DEPTH = _(
    "From the liquid's surface to the middle of the sensor, for the hydrostatic correction. 0 makes none."
)


def _cells(setup: Mapping[str, Any]) -> Sequence[str]:
    """Hottest first, the order in which they are measured."""
    numbers = its90.chosen_subranges(setup)
    return cells_of(subranges_of(numbers))[::-1] if numbers else ()


class SprtFixedPoint(Procedure):
    quantity = "W"
    setup = (
        *its90.subrange_fields(),
        its90.TABLE_STEP,
        its90.current_field(required=True, default="1", group=common.SET_UP),
        Number(
            "second_current_ma",
            _("Second current"),
            to="instrument.second_current_ma",
            unit="mA",
            positive=True,
            help=_("To extrapolate to zero power. Usually √2 times the first."),
            group=common.SET_UP,
        ),
        Number(
            "tpw_immersion",
            _("Immersion in the water cell"),
            to="point.tpw_immersion",
            unit="mm",
            minimum=0,
            maximum=2000,
            required=True,
            required_since=2,
            help=DEPTH,
            individual=True,
            group=common.SET_UP,
        ),
        Number(
            "cell_immersion",
            _("Immersion in the other cells"),
            unit="mm",
            minimum=0,
            maximum=2000,
            help=_("Needed unless every point has its own, which is entered with the point."),
            individual=True,
            group=common.SET_UP,
            since=2,
        ),
        EXTRA_TERMS,
    )
    conditions = common.ENVIRONMENT
    point_fields = (
        Choice(
            "fixed_point",
            _("Fixed point"),
            to="point.fixed_point",
            choices={name: label for name, label in FIXED_POINTS.items() if name != "TPW"},
            required=True,
        ),
        Number(
            "immersion",
            _("Immersion in the cell"),
            to="point.immersion",
            unit="mm",
            minimum=0,
            maximum=2000,
            help=DEPTH,
            individual=True,
        ),
    )
    roles = (*CELLS.values(), BRIDGE)
    rows = 3
    asks_nominal = False
    takes_tolerance = False
    takes_channels = False
    shares_runs = False
    result_template = "bench/curves.html"

    def series(self, loaded: LoadedPoint) -> Sequence[Series]:
        currents = {"": loaded.values.get("current_ma")}
        if second := loaded.values.get("second_current_ma"):
            currents["_second_current"] = second
        cells = {"resistance": loaded.values["fixed_point"], "tpw": "TPW"}
        return [
            Series(
                key + suffix,
                f"R({cell}), {formats.number(current)} mA" if second else f"R({cell})",
                "Ω",
                minimum=2,
                turn=turn,
            )
            for turn, (key, cell) in enumerate(cells.items())
            for suffix, current in currents.items()
        ]

    def roles_at(self, loaded: LoadedPoint) -> Sequence[Role]:
        return CELLS[loaded.values["fixed_point"]], CELLS["TPW"], self.roles[-1]

    def roles_asked(self, setup: Mapping[str, Any]) -> Sequence[Role]:
        return *(CELLS[name] for name in _cells(setup)), CELLS["TPW"], self.roles[-1]

    def title(self, loaded: LoadedPoint) -> str:
        return f"{loaded.values['fixed_point']}, {super().title(loaded)}"

    def nominal_of(self, values: Mapping[str, Any]) -> str:
        return str(CELL_TEMPERATURES[values["fixed_point"]])

    def usual_points(self, setup: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
        return [{"values": {"fixed_point": name}} for name in _cells(setup)]

    def point(self, loaded: LoadedPoint) -> JsonObject:
        return {each.key: loaded.numbers(each.key) for each in loaded.series}

    def finish(self, worksheet: WorksheetData, session: Session, points: Sequence[LoadedPoint]) -> None:
        its90.put_subrange(worksheet, session.setup)
        if session.method_version > 1 and (usual := session.setup.get("cell_immersion")):
            for point in worksheet["points"]:
                point.setdefault("immersion", usual if point["fixed_point"] in WITH_A_HEAD else "0")

    def lacks(self, session: Session, points: Sequence[LoadedPoint]) -> Sequence[StrOrPromise]:
        if not (needed := _cells(session.setup)):
            return [its90.NO_SUBRANGE]
        stray = dict.fromkeys(
            p.values["fixed_point"] for p in points if p.values["fixed_point"] not in needed
        )
        found: list[StrOrPromise] = [
            _("The sub-range has no point at %(cell)s. Remove it, or change the sub-range.") % {"cell": cell}
            for cell in stray
        ]
        first, second = (session.setup.get(key) for key in ("current_ma", "second_current_ma"))
        if first and second and Decimal(first) == Decimal(second):
            found.append(_("The two currents are the same. Correct them in the set-up."))
        return found


PROCEDURE = SprtFixedPoint()
