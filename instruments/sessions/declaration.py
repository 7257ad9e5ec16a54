"""What a procedure asks for at the bench. Pages, API and worksheet are all driven by this declaration."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Self

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.sessions.fields import Field
from instruments.standards.models import StandardFunction
from instruments.standards.selectors import functions_for
from labcal.lab import formats
from labcal.lab.parsing.units import canonical_unit, convert, convertible
from labcal.metrology.units import DEGREE

if TYPE_CHECKING:
    from instruments.sessions.models import Session
    from instruments.sessions.places import Place


def difference_factor(unit: str, target: str) -> float | None:
    """How many of `target` make a difference of one `unit`. None if they measure different things."""
    unit, target = (canonical_unit(each) or each for each in (unit, target))
    per_degree = {**DEGREE, "mK": 1000.0}
    if unit in per_degree and target in per_degree:
        return per_degree[target] / per_degree[unit]
    return float(convert(Decimal(1), unit, target)) if convertible(unit, target) else None


@dataclass(frozen=True, slots=True)
class Role:
    """A part that a standard plays. `key` is its key in the worksheet's `standards`."""

    key: str
    label: StrOrPromise
    _: KW_ONLY
    # Narrows what `standards.selectors.functions_for(key)` offers.
    units: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    # A regular expression that the standard's sensor must match.
    sensors: str = ""
    required: bool = True
    # The version of the rules from which `required` holds.
    required_since: int = 1
    help: StrOrPromise = ""

    def offered(self) -> QuerySet[StandardFunction]:
        functions = functions_for(self.key)
        functions = functions.filter(standard__kind__in=self.kinds) if self.kinds else functions
        functions = (
            functions.filter(standard__equipment__sensor__regex=self.sensors) if self.sensors else functions
        )
        return functions.filter(unit__in=self.units) if self.units else functions


@dataclass(frozen=True, slots=True)
class Series:
    """One column of readings at one point. `key` is its key in the worksheet's point."""

    key: str
    label: StrOrPromise
    unit: str
    _: KW_ONLY
    # Entered once for every instrument and channel in the run.
    shared: bool = False
    minimum: int = 3
    # Asked for `minimum` times only, however many rows the run has.
    short: bool = False
    resolution: str = ""
    # What a reading should be near, in `unit`. It finds slips, and may be shown above the column.
    expected: float | None = None
    shows_expected: bool = False
    # Series of a later turn are read after all the rows of the earlier ones.
    turn: int = 0


class Procedure:
    """Subclass this in a module of `procedures`, as `PROCEDURE = Subclass()`. Only `series` is required."""

    key: str
    # What the result's value is called.
    quantity: StrOrPromise = _("Value")

    # Of the instrument; of a day's source, standards and room; of one point.
    setup: Sequence[Field] = ()
    conditions: Sequence[Field] = ()
    point_fields: Sequence[Field] = ()
    roles: Sequence[Role] = ()
    # The kinds of source that may be used. With none, no source is asked for.
    source_kinds: tuple[str, ...] = ()
    # What the worksheet takes from the source, besides its name, kind and survey.
    source_keys: tuple[str, ...] = ("bore",)

    # The rows that the grid starts with, and whether every second row is read backwards.
    rows = 4
    there_and_back = True
    # Whether a point is given by its nominal. If not, write `nominal_of`.
    asks_nominal = True
    nominal_is_temperature = True
    points_help: StrOrPromise = ""

    # Whether the visits of one nominal give one result.
    merges_repeats = False
    takes_tolerance = True
    takes_unit = False
    # Whether the instrument's range in the register bounds the nominals.
    takes_range = True
    takes_channels = True
    takes_phases = True
    shares_runs = True
    # Shown with the results, given `session` and `result`: for what the result holds besides its points.
    result_template = ""

    def at_version(self, version: int) -> Self:
        """A copy that asks for no more than that version of the rules did."""

        def asked(fields: Sequence[Field]) -> list[Field]:
            known = (field for field in fields if field.since <= version)
            return [f if f.required_since <= version else replace(f, required=False) for f in known]

        earlier = copy(self)
        earlier.setup, earlier.conditions = asked(self.setup), asked(self.conditions)
        earlier.point_fields = asked(self.point_fields)
        earlier.roles = [r if r.required_since <= version else replace(r, required=False) for r in self.roles]
        return earlier

    def series(self, place: "Place") -> Sequence[Series]:
        raise NotImplementedError

    def roles_at(self, place: "Place") -> Sequence[Role]:
        """The roles that serve this point."""
        return self.roles

    def roles_asked(self, setup: Mapping[str, Any]) -> Sequence[Role]:
        """The roles that the form of conditions shows."""
        return self.roles

    def title(self, place: "Place") -> str:
        return f"{formats.number(place.nominal)} {place.session.unit}"

    def tolerance_unit(self, session: "Session") -> str:
        return session.unit

    def nominal_unit(self, setup: Mapping[str, Any]) -> str | None:
        """None where the nominals are in the session's unit."""
        return None

    def term_sensitivity(self, place: "Place", unit: str) -> float | None:
        """What takes an extra term in `unit` to the unit of this point's U. None if nothing does."""
        return difference_factor(unit, self.tolerance_unit(place.session))

    def nominal_of(self, values: Mapping[str, Any]) -> str:
        """The nominal that follows from a point's fields."""
        raise NotImplementedError

    def usual_points(self, setup: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
        """What a session with no points is given: each with a `nominal`, its fields' `values`, or both."""
        return ()

    def needs_points(self, setup: Mapping[str, Any]) -> bool:
        """False where the set-up alone decides, as a failed inspection does."""
        return True

    def point(self, place: "Place") -> dict[str, Any]:
        """The worksheet's point. The fields with a `to`, the channel, phase and overrides are added to it."""
        return {"nominal": place.nominal, **{each.key: place.numbers(each.key) for each in place.series}}

    def finish(self, worksheet: dict[str, Any], session: "Session", places: Sequence["Place"]) -> None:
        """Last changes to the worksheet, whose points are in the order of `places`."""

    def lacks(self, session: "Session", places: Sequence["Place"]) -> Sequence[StrOrPromise]:
        """What else prevents submission, each as a sentence that says what to do."""
        return ()
