"""What an import found, and what it adds."""

from collections import Counter
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from instruments.importing.register.columns import HEADINGS


@dataclass(frozen=True, slots=True, order=True)
class Location:
    """A line of the file. `sheet` is empty unless it is a workbook."""

    sheet: str
    line: int

    def __str__(self) -> str:
        if self.sheet:
            return _("%(sheet)s, row %(line)d") % {"sheet": self.sheet, "line": self.line}
        return _("Line %(line)d") % {"line": self.line}


@dataclass(frozen=True, slots=True, order=True)
class Problem:
    location: Location
    column: str
    cause: str


@dataclass(slots=True)
class Report:
    """One problem stops the whole import; a notice stops nothing. Records are counted by their kind."""

    problems: set[Problem] = field(default_factory=set)
    notices: list[str] = field(default_factory=list)
    added: Counter[str] = field(default_factory=Counter)
    known: Counter[str] = field(default_factory=Counter)

    def refuse(self, loaded: Location, key: str, cause: str) -> None:
        self.problems.add(Problem(loaded, str(HEADINGS[key].label) if key in HEADINGS else "", cause))
