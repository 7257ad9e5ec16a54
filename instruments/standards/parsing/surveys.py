"""A source's survey, pasted as raw readings or as finished figures."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.standards.parsing.cells import Cell, decimal_mark, fail, is_number, is_sign, read_rows
from instruments.standards.parsing.certificates import require_columns
from instruments.standards.parsing.heading_units import unit_of
from instruments.standards.parsing.headings import STATED_K, counts_rows, kind_of
from instruments.standards.parsing.statements import other_units, require_clear_units, unplaced
from instruments.standards.parsing.tables import read_table
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text
from labcal.lab.parsing.units import canonical_unit
from labcal.metrology.worksheet.data import JsonObject

FIGURES = ("at", "uniformity", "stability")
NOMINAL_WORDS = ("nominal", "set")
# A reading this far from its nominal, plus 2 % of it, is from another column or temperature.
FURTHEST = Decimal(10)
_NO_HALF_WIDTH = re.compile(
    r"peak[ -]to[ -]peak|\bp(?:k|eak)?[-–/]?pk?\b(?!\.)|max ?[-−–] ?min|full[ -]width|σ|sigma|\brms\b"
    r"|st(?:andar)?d\.? ?(?:dev|unc)\w*",
    re.IGNORECASE,
)
_ROOM = re.compile(r"\b(ambient|room)\b", re.IGNORECASE)
_ONLY_ROOM = re.compile(
    r"(?:\W*\b(?:ambient|room|air|temp|temperature|humidity|rh|[tcfk])\b)+\W*", re.IGNORECASE
)


def read_figures(text: str, unit: str = "°C") -> list[dict[str, str]]:
    table = require_columns(read_table(text, kinds=FIGURES, order=FIGURES, least=3), FIGURES)
    words = " ".join([*table.headings.values(), table.notes])
    if other := _NO_HALF_WIDTH.search(words) or STATED_K.search(words):
        raise FileError(
            _("The table says “%(text)s”, but half-widths (±) are needed.") % {"text": other[0].strip()}
        )
    require_clear_units(table, unit, FIGURES)
    return [
        {key: number_text(row[key].number(unit, difference=key != "at")) for key in FIGURES}
        for row in table.rows
    ]


def read_readings(text: str, unit: str = "°C") -> list[JsonObject]:
    """The points of a `source-survey` worksheet.

    A column is a probe's position and a row is an instant. The nominal stands in a column of its own
    or alone on a line above. A heading, another nominal, or an empty row before other positions
    starts the next placement.
    """
    rows = read_rows(text)
    reader = _Reader(decimal_mark(rows), unit)
    for line, cells in rows:
        filled = [cell for cell in cells if cell]
        numbers = sum(map(is_number, filled))
        if numbers >= 2 or (numbers and len(filled) > 1 and is_number(filled[0])):
            reader.read(line, cells)
        elif numbers and _names_another_figure(filled[0]) and (reader.broken or not reader.placement):
            continue
        elif numbers:
            sign = filled[-2] if filled[1:] and is_sign(filled[-2]) else ""
            reader.start(Cell(line, sign + filled[-1], reader.mark, _unit(filled[0])))
        elif len(filled) == 1 and len(re.findall(r"[0-9][.,][0-9]", filled[0])) > 1 and reader.placement:
            fail(line, _("“%(text)s” is not a row of numbers. Mend or remove it.") % {"text": filled[0][:60]})
        elif len(filled) >= 2 and reader.placement and not any(c.isalpha() for c in filled[0]):
            fail(line, _("“%(text)s” is not a number.") % {"text": filled[0][:60]})
        else:
            reader.head(line, cells)
    if reader.unitless and (others := other_units("\n".join(reader.notes), unit)):
        raise FileError(unplaced(others[0]))
    if not reader.points:
        raise FileError(_("No readings were found. Paste one column for each position, as in the example."))
    return [
        {"nominal": number_text(at), "placements": placements} for at, placements in reader.points.items()
    ]


def _names_another_figure(label: str) -> bool:
    """Such as the room's temperature or a depth, which must not pass for the nominal."""
    words = not is_number(label) and any(c.isalpha() for c in label)
    return words and kind_of(label, ["at"]) != "at" and not re.search("(?i)soll|target|humid|bath", label)


def _unit(heading: str) -> str | None:
    """A position may be called "Corner F" or "50 mm", and neither names a unit."""
    name = re.sub(r"(?<![/°])(?<! in)(?<!deg)[ _-][A-Z]\b|[0-9]+ ?[cm]m\b|\b(?:min|max)\b", "", heading)
    return None if is_number(heading) else unit_of([name])


def _names_placement(heading: str) -> bool:
    return kind_of(heading, ["placement"]) == "placement"


@dataclass
class _Reader:
    mark: str | None
    unit: str
    points: dict[Decimal, list[dict[str, list[str]]]] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    nominal: Decimal | None = None
    nominal_above: bool = False
    placement: dict[str, list[str]] | None = None
    label: str = ""
    units: list[str | None] = field(default_factory=list)
    # An empty row has come since the last reading.
    broken: bool = False
    # Titles, and whether any number has no unit of its own.
    notes: list[str] = field(default_factory=list)
    unitless: bool = False

    def start(self, nominal: Cell) -> None:
        value = nominal.number(self.unit, difference=False)
        near = self.nominal is not None and abs(value - self.nominal) < 1
        if self.placement and not self.broken and (near or not self.nominal_above):
            fail(nominal.line, _("A reading is missing: every position needs one at each instant."))
        self.nominal, self.nominal_above, self.placement = value, True, None

    def head(self, line: int, cells: list[str]) -> None:
        names = [cell for cell in cells if cell]
        self.broken = True
        if names:
            self.placement = None
        if len(names) < 2:
            self.notes += names
            return
        if self.headings and all(name == "-" or canonical_unit(name.strip("()[]")) for name in names):
            self.units = [canonical_unit(cell.strip("()[]")) for cell in cells]
        elif len(set(names)) < len(names):
            fail(line, _("Two columns have the same name."))
        else:
            self.headings = cells
            self.units = [_unit(cell) for cell in cells]

    def read(self, line: int, cells: list[str]) -> None:
        readings, label = {}, self.label
        nominal_column = self._nominal_column()
        if self.headings and any(cells[len(self.headings) :]):
            fail(
                line,
                _("The row has %(count)d cells, but the table has %(columns)d columns.")
                % {"count": len(cells), "columns": len(self.headings)},
            )
        for index, text in enumerate(cells):
            heading = self.headings[index] if index < len(self.headings) else ""
            cell = Cell(line, text, self.mark, self.units[index] if index < len(self.units) else None)
            if not text or counts_rows(heading):
                continue
            if _ROOM.search(heading):
                if not _ONLY_ROOM.fullmatch(heading):
                    words = _(
                        "“%(name)s” could be a position or the room. Head it “Room”, or without that word."
                    )
                    fail(line, words % {"name": heading})
                continue
            if not _names_placement(heading):
                self.unitless |= not cell.written_unit
                self.notes += ["°F"] if cell.written_unit == "°F" and "°F" not in self.notes else []
            if index == nominal_column:
                if (nominal := cell.number(self.unit, difference=False)) != self.nominal:
                    self.nominal, self.placement = nominal, None
            elif _names_placement(heading):
                label = text
            else:
                name = heading or f"{index + 1}"
                readings[name] = cell.number(self.unit, difference=False)
        self._add(line, readings, label)

    def _nominal_column(self) -> int | None:
        named = (i for i, name in enumerate(self.headings) if name.lower().startswith(NOMINAL_WORDS))
        others = (
            i for i, name in enumerate(self.headings) if not (counts_rows(name) or _names_placement(name))
        )
        return next(named, None if self.nominal_above else next(others, 0))

    def _add(self, line: int, readings: dict[str, Decimal], label: str) -> None:
        if self.nominal is None:
            fail(line, _("The nominal temperature is missing."))
        # Under the same names an empty row is only a gap: cutting a series there would flatter the stability.
        moved = self.broken and not (self.headings and readings.keys() == (self.placement or {}).keys())
        self.broken = False
        if self.placement is None or label != self.label or moved:
            self.placement, self.label = {name: [] for name in readings}, label
            self.points.setdefault(self.nominal, []).append(self.placement)
        if readings.keys() != self.placement.keys():
            fail(line, _("The positions differ from the line above. Leave an empty row between placements."))
        for name, value in readings.items():
            if abs(value - self.nominal) > FURTHEST + abs(self.nominal) / 50:
                words = {"value": value, "nominal": self.nominal, "unit": self.unit}
                fail(line, _("%(value)s %(unit)s is far from the nominal, %(nominal)s %(unit)s.") % words)
            self.placement[name].append(number_text(value))
