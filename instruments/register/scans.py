"""Which of a customer's instruments the lines of a scanner, or of a delivery note, name."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from instruments.register.models import Customer, Equipment
from instruments.register.selectors import receivable
from labcal.lab.parsing.characters import folded

# Gives the ids of the instruments that a label's text names.
LabelReader = Callable[[str], QuerySet]
_label_readers: list[LabelReader] = []


@dataclass(frozen=True, slots=True)
class Scan:
    """It has an `instrument` or a `problem`."""

    line: int
    text: str
    instrument: Equipment | None = None
    problem: str = ""


def label_reader(reader: LabelReader) -> LabelReader:
    """For a higher app that prints labels."""
    _label_readers.append(reader)
    return reader


def lines_of(text: str) -> list[tuple[int, str]]:
    """Those that are not empty, each with its number."""
    return [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if folded(line)]


def read_scans(customer: Customer, text: str) -> list[Scan]:
    """A line is a whole serial number, asset number or label. Nothing is guessed from a part of one."""
    if not (lines := lines_of(text)):
        return []
    own, known = customer.instruments.filter(retired=False), defaultdict(set)
    for pk, *numbers in own.values_list("pk", "serial_number", "asset_number"):
        for each in numbers:
            known[folded(each)].add(pk)

    def on_label(line: str) -> set[int]:
        return {
            pk for read in _label_readers for pk in own.filter(pk__in=read(line)).values_list("pk", flat=True)
        }

    named = [(number, line, known.get(folded(line)) or on_label(line)) for number, line in lines]
    free = receivable(customer).in_bulk([min(found) for _number, _line, found in named if found])
    scans, first_line = [], dict[int, int]()
    for number, line, found in named:
        if not found:
            problem = _("None of this customer's instruments has this number.")
        elif len(found) > 1:
            problem = _("Several instruments have this number. Tick the right one in the list.")
        elif (pk := min(found)) not in free:
            problem = _("This instrument is still in the laboratory, in another job.")
        elif first_line.setdefault(pk, number) != number:
            problem = _("This is the same instrument as in line %(line)d.") % {"line": first_line[pk]}
        else:
            scans.append(Scan(number, line, free[pk]))
            continue
        scans.append(Scan(number, line, problem=problem))
    return scans
