"""A digital certificate's tables: columns are told by refType and unit, and must agree with each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.standards.parsing.certificates import Point
from instruments.standards.parsing.dsi import Element, Quantity, read_quantity, select, words_at
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text

_STATUS = "dcc:status='beforeAdjustment' or dcc:status='beforeRepair'"
_BEFORE = f"dcc:influenceCondition[{_STATUS}]"
# A condition with no table of its own says that the results beside it are the as-found ones.
_MARKED_BEFORE = f"dcc:influenceConditions/{_BEFORE}[not(.//dcc:list)]"
INDICATION = ("measuredValue", "indicationValue")
REFERENCE = ("referenceValue",)
ERROR = ("measurementError",)
CORRECTION = ("correction", "measurementCorrection")


@dataclass(frozen=True, slots=True)
class Group:
    """The quantities of one list: a whole table, or one of its rows."""

    element: Element
    as_found: bool

    def column(self, ref_types: tuple[str, ...], unit: str) -> Quantity | None:
        """The one quantity of such a refType that can be given in `unit`."""
        found = []
        for quantity in select(self.element, "dcc:quantity[@refType]"):
            names = {name.rpartition("_")[2] for name in quantity.get("refType", "").split()}
            difference = ref_types in (ERROR, CORRECTION)
            if names & set(ref_types) and (read := read_quantity(quantity, unit, difference=difference)):
                found.append(read)
            if len(found) > 1:
                raise FileError(
                    _("A table in the file has several columns of the type %(type)s. Paste the right one.")
                    % {"type": ref_types[0]}
                )
        return found[0] if found else None


def results_in(root: Element) -> Iterator[tuple[str, list[Group]]]:
    """Each result's name, and its lists."""
    for holder in select(root, f".//dcc:result | dcc:measurementResults//{_BEFORE}"):
        before = holder.tag.endswith("influenceCondition") or bool(select(holder, f"../../{_MARKED_BEFORE}"))
        lists = select(holder, "dcc:data | dcc:data//dcc:list[not(ancestor::dcc:measurementMetaData)]")
        conditions = len(select(holder, "ancestor-or-self::dcc:influenceCondition"))
        groups = [
            Group(each, before or bool(select(each, f"{_MARKED_BEFORE} | dcc:quantity/{_MARKED_BEFORE}")))
            for each in lists
            if len(select(each, "ancestor::dcc:influenceCondition")) == conditions
        ]
        yield words_at(holder, "dcc:name"), groups


def points_of(group: Group, unit: str) -> list[Point]:
    """As corrections at indications. They have a U only if the result itself has one."""
    indicated, reference = group.column(INDICATION, unit), group.column(REFERENCE, unit)
    error, correction = group.column(ERROR, unit), group.column(CORRECTION, unit)
    given = [each for each in (correction, error, indicated, reference) if each]
    where = indicated or reference
    if where is None or len(given) < 2:
        return []
    require_equal_lengths(*given)
    # The U of a reference, or of a mere reading beside the result, is only a part of the result's.
    results = [each for each in (correction, error) if each] or [where]
    uncertainties = next((each.uncertainties for each in results if each.uncertainties), [])
    points = []
    for row, at in enumerate(where.values):
        ways = [(sign * q.values[row], q.steps[row]) for sign, q in ((1, correction), (-1, error)) if q]
        if indicated and reference:
            ways.append((reference.values[row] - at, reference.steps[row] + indicated.steps[row]))
        _require_agreement(ways, row, at, unit)
        point = {"at": number_text(at), "correction": number_text(ways[0][0] or abs(ways[0][0]))}
        if uncertainties and not group.as_found:
            point |= dict(zip(("expanded", "k"), map(number_text, uncertainties[row]), strict=True))
        points.append(point)
    return points


def require_equal_lengths(*columns: Quantity) -> None:
    if len({len(each.values) for each in columns}) > 1:
        raise FileError(_("The columns of a table in the file differ in length."))


def _require_agreement(ways: list[tuple[Decimal, Decimal]], row: int, at: Decimal, unit: str) -> None:
    """`ways` are the correction as each column gives it, with the last places that it was rounded to."""
    (first, first_step), *others = ways
    for other, step in others:
        if abs(first - other) > (first_step + step) / 2:
            raise FileError(
                _(
                    "The file's columns contradict each other in row %(row)d, at %(at)s %(unit)s: "
                    "they give a correction of both %(first)s and %(second)s."
                )
                % {
                    "row": row + 1,
                    "at": number_text(at),
                    "unit": unit,
                    "first": number_text(first),
                    "second": number_text(other),
                }
            )
