"""A method of the laboratory's own: a saved term list says what is read at each point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.sessions.declaration import Procedure, Role, Series
from instruments.sessions.extra_terms.field import EXTRA_TERMS
from instruments.sessions.fields import Field
from instruments.sessions.places import Place
from instruments.sessions.procedures import common
from instruments.standards.models import Standard, StandardFunction
from instruments.termlists import terms
from instruments.termlists.models import Revision
from labcal.lab import formats
from labcal.lab.lookups import read_id
from labcal.lab.parsing.units import canonical_unit

if TYPE_CHECKING:
    from instruments.sessions.models import Session

MOST_STANDARDS = 4
Chosen = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class TermListField(Field):
    """Takes a revision's id. The session keeps a copy of it, which no later revision changes."""

    def form_field(self, unit: str) -> forms.Field:
        return _RevisionChoice(**self.options(unit))

    def shown(self, value: Any, unit: str) -> str:
        return Revision.title(value["name"], value["number"])


class _RevisionChoice(forms.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.offered = {"": "—"} | {str(revision.pk): str(revision) for revision in Revision.current()}
        self.choices = list(self.offered.items())

    def prepare_value(self, value: Any) -> Any:
        """The revision in use stays on offer after it is replaced."""
        if isinstance(value, dict):
            self.offered.setdefault(str(value["id"]), Revision.title(value["name"], value["number"]))
            self.choices = list(self.offered.items())
            return value["id"]
        return value

    def clean(self, value: Any) -> Chosen | None:
        if value in self.empty_values:
            return None
        pk = read_id(str(value.get("id") if isinstance(value, dict) else value))
        revision = Revision.objects.filter(pk=pk).select_related("term_list").first() if pk else None
        if revision is None:
            raise ValidationError(gettext("Choose a term list, by the id of one of its revisions."))
        return revision.copy()


class AnyStandard(Role):
    def offered(self) -> QuerySet[StandardFunction]:
        functions = StandardFunction.objects.filter(retired=False, standard__equipment__retired=False)
        return functions.exclude(standard__kind=Standard.Kind.MONITOR).select_related("standard__equipment")


class OwnBudget(Procedure):
    key = "budget"
    setup = (
        TermListField(
            "term_list",
            _("Term list"),
            required=True,
            help=_(
                "They are kept under Tools, in the menu. A tolerance is in the unit of the list's result."
            ),
            group=common.INSTRUMENT,
        ),
        common.Sensor(
            "sensor",
            _("Sensor"),
            to="instrument.sensor",
            thermistor=True,
            registered="sensor",
            printed=True,
            help=_("Only for a tolerance class, or a scope that depends on it."),
            group=common.INSTRUMENT,
        ),
        replace(EXTRA_TERMS, units=()),
    )
    conditions = common.ENVIRONMENT
    roles = (
        AnyStandard(
            "standard_1",
            _("Standard"),
            help=_("For traceability: it must be in calibration. Its terms come from the term list."),
        ),
        *(
            AnyStandard(f"standard_{n}", _("Another standard"), required=False)
            for n in range(2, MOST_STANDARDS + 1)
        ),
    )
    there_and_back = nominal_is_temperature = takes_range = shares_runs = False

    def tolerance_unit(self, session: "Session") -> str:
        return session.setup.get("term_list", {}).get("unit", "")

    def nominal_unit(self, setup: Mapping[str, Any]) -> str:
        return setup.get("term_list", {}).get("nominal_unit", "")

    def title(self, place: Place) -> str:
        return f"{formats.number(place.nominal)} {self.nominal_unit(place.values)}".strip()

    def series(self, place: Place) -> Sequence[Series]:
        chosen, columns = place.values.get("term_list", {}), []
        for term in chosen.get("terms", ()):
            name, unit = term["name"], terms.unit_of(term, chosen["unit"])
            for part in terms.asked_at_the_bench(term):
                label = f"{name}, {terms.SIZE_NAMES[term['form']]}" if part == "size" else name
                single = part != "readings"
                columns.append(
                    Series(_key(term, part), label, unit, minimum=1 if single else 2, short=single)
                )
        return columns

    def point(self, place: Place) -> dict[str, Any]:
        chosen = place.values.get("term_list", {})
        stated = []
        for term in chosen.get("terms", ()):
            typed = {part: place.numbers(_key(term, part)) for part in terms.asked_at_the_bench(term)}
            stated.append(terms.in_worksheet(term, Decimal(place.nominal), typed))
        return {"nominal": place.nominal, "unit": chosen.get("unit", ""), "terms": stated}

    def finish(self, worksheet: dict[str, Any], session: "Session", places: Sequence[Place]) -> None:
        """The standards have no roles here: they only have to be in order."""
        shared = worksheet.pop("standards")
        worksheet["traceability"] = list(shared.values())
        for point in worksheet["points"]:
            if own := point.pop("standards", None):
                point["traceability"] = list((shared | own).values())
        if unit := self.tolerance_unit(session):
            # The scope keeps a unit in its usual spelling, which need not be the list's.
            usual = canonical_unit(unit)
            for holder in (each for each in (worksheet, *worksheet["points"]) if "cmc" in each):
                holder["cmc"] = [
                    row | {"unit": unit} if row["unit"] == usual else row for row in holder["cmc"]
                ]

    def lacks(self, session: "Session", places: Sequence[Place]) -> Sequence[str]:
        chosen = session.setup.get("term_list")
        if not chosen:
            return []
        found = [
            gettext("At %(point)s, “%(name)s” takes one value. Exclude the others.")
            % {"point": place.full_title, "name": series.label}
            for place in places
            for series in place.series
            if series.short and len(place.numbers(series.key)) > 1
        ]
        judged = session.tolerance or any(place.point.tolerance for place in places)
        if judged and chosen["quantity"] != "error":
            found.append(
                gettext("A tolerance needs a term list whose result is an error. Change one of them.")
            )
        newer = Revision.objects.filter(term_list=chosen["term_list"], number__gt=chosen["number"])
        if newer.filter(saved_at__lt=session.started_at).exists():
            found.append(
                gettext(
                    "The term list was revised before this session. Choose its new revision in the set-up."
                )
            )
        return found


def _key(term: terms.Term, part: str) -> str:
    """By name, so that readings stay with their term in a revision that puts the terms in another order."""
    return f"{part}_{sha256(term['name'].encode()).hexdigest()[:10]}"


PROCEDURE = OwnBudget()
