"""What differs between two documents, in the words that they print."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import get_language, override
from django.utils.translation import gettext as _

from certificates.content import Content, Facts
from certificates.document.document_kinds import KINDS, Kind
from certificates.document.editions import languages, style_of
from certificates.document.layout import NOTHING, Column, Fact, Role, Section, Table, joined
from certificates.document.sections import edition
from certificates.document.subject import Amendment, Subject
from labcal.lab import formats
from labcal.metrology.worksheet.data import JsonObject

# A printed thing's parts by their names: a line has one, a table's row has its cells.
Parts = dict[str, str]
Entry = tuple[str, Parts]


class Name(NamedTuple):
    """What finds a printed thing again in the other document. A sentence is found by its `prose`."""

    label: str
    prose: str = ""
    annex: str = ""


class Key(NamedTuple):
    entry: Name
    occurrence: int


Entries = dict[Key, Parts]


@dataclass(frozen=True, slots=True)
class Difference:
    label: str
    before: str
    after: str


def differences(old: Content, new: Content) -> list[Difference]:
    """In the active language. What every issue changes (number, code, date, approver) is left out."""
    with formats.using(formats.Style(**new["facts"]["style"])):
        return _between(old, new["facts"], KINDS[new["kind"]])


def amendment_section(subject: Subject, amendment: Amendment) -> Section:
    found = _between(amendment.previous, subject.facts, subject.kind)
    columns = [
        Column(Role.TEXT, _("What changed"), [each.label for each in found]),
        Column(Role.TEXT, _("Before"), [each.before for each in found]),
        Column(Role.TEXT, _("Now"), [each.after for each in found]),
    ]
    blocks: list[Fact | Table] = [
        Fact(_("Replaces"), amendment.previous["number"]),
        Fact(_("Reason"), amendment.reason),
        Table("", columns) if found else Fact(_("What changed"), _("No result or statement")),
    ]
    return Section(_("Amendment"), blocks, "amendment")


def _between(old: Content, new: Facts, kind: Kind) -> list[Difference]:
    """Both are worded afresh, so that a corrected translation or another date style is no difference."""
    then, now = Subject(old["facts"], kind), Subject(new, kind)
    if old["format"] == 1:
        found = _from_first_release(old, then, now)
    else:
        found = _compared(_numbered(_entries(edition(then))), _numbered(_entries(edition(now))))
    versions = [str(each.worksheet.get("method_version", 1)) for each in (then, now)]
    if versions[0] != versions[1]:
        found.insert(0, Difference(_("Version of the calculation rules"), *versions))
    laboratory = new["laboratory"]
    for label, was_shown, now_shown in (
        (_("Logo"), old["pictures"].get("logo"), laboratory["logo"]),
        (
            _("Accreditation mark"),
            old["pictures"].get("mark"),
            now.accredited and laboratory["accreditation_mark"],
        ),
    ):
        if (was_shown or None) != (now_shown or None):
            found.append(Difference(label, (was_shown or NOTHING)[:8], (now_shown or NOTHING)[:8]))
    if old["language"] != new["language"]:
        found.append(Difference(_("Language"), old["language"], new["language"]))
    return found


def _from_first_release(old: Content, then: Subject, now: Subject) -> list[Difference]:
    """It printed some things that its facts no longer give, so its own lines and cells are what changed."""
    active = get_language() or ""
    language = active if active in old["printed"] else languages(old["language"])[-1]
    with override(language), formats.using(style_of(old["facts"], language)):
        before, after = (_numbered(_entries(edition(subject))) for subject in (then, now))
        # What approval adds is in neither of those.
        issue = {_("Date of issue"), _("Verification record"), _("Stamp number")}
        for key, parts in _numbered(_entries(old["printed"][language])).items():
            if not key.entry.prose and key.entry.label not in issue:
                before[key] = {name: parts.get(name, text) for name, text in before.get(key, parts).items()}
        return _compared(before, after)


def _compared(before: Entries, after: Entries) -> list[Difference]:
    """An annex's table can have hundreds of rows, so its changes are counted."""
    found, annexes = [], Counter[str]()
    for key in after | before:
        was, now = before.get(key, {}), after.get(key, {})
        if names := [name for name in now | was if _words(was.get(name)) != _words(now.get(name))]:
            if key.entry.annex:
                annexes[key.entry.annex] += 1
            else:
                found.append(Difference(key.entry.label, _spelt(was, names), _spelt(now, names)))
    counted = _("Rows that differ: %(count)s")
    return [*found, *(Difference(title, NOTHING, counted % {"count": n}) for title, n in annexes.items())]


def _words(text: str | None) -> list[str] | None:
    """A no-break space in place of a space is no change."""
    return None if text is None else text.split()


def _numbered(entries: Iterator[tuple[Name, Parts]]) -> Entries:
    seen: Counter[Name] = Counter()
    numbered = {}
    for name, parts in entries:
        seen[name] += 1
        numbered[Key(name, seen[name])] = parts
    return numbered


def _spelt(parts: dict[str, str], names: list[str]) -> str:
    return joined(joined((name, parts[name]), ": ") for name in names if name in parts) or NOTHING


def _entries(words: JsonObject) -> Iterator[tuple[Name, Parts]]:
    technician = words["signatures"][0]
    people = (
        joined((each["name"], each["function"]), ", ") for each in technician.get("people", [technician])
    )
    lines = [
        (_("Laboratory"), joined(words["letterhead"][key] for key in ("name", "address", "reach"))),
        (_("Accreditation"), words["accreditation"]),
        *((fact["label"], fact["text"]) for group in words["front"] for fact in group),
        (_("Conclusion"), words["conclusion"]),
        (technician["role"], joined(people)),
    ]
    yield from ((Name(label), {"": text}) for label, text in lines)
    for section in (each for each in words["sections"] if each["key"] != "amendment"):
        for block in section["blocks"]:
            if block["type"] == "fact":
                yield Name(block["label"]), {"": block["text"]}
            elif block["type"] == "paragraph":
                # What people typed is edited; the product's own sentences only come and go.
                prose = "" if section["key"] == "remarks" else block["text"]
                yield Name(section["title"], prose=prose), {"": block["text"]}
            elif block["type"] == "table":
                annex = section["title"] if section["key"] == "annex" else ""
                rows = _rows(block, block["title"] or section["title"])
                yield from ((Name(label, annex=annex), cells) for label, cells in rows)


def _rows(table: JsonObject, title: str) -> Iterator[Entry]:
    keys, others = table["columns"][: table["keys"]], table["columns"][table["keys"] :]
    for row in range(len(keys[0]["cells"])):
        name = ", ".join(_cell(column, row).replace("\n", " ") for column in keys)
        cells = {_heading(column, others): _cell(column, row) for column in others}
        if table["outside_scope"] and table["outside_scope"][row]:
            cells[_("Accredited scope")] = _("outside")
        yield f"{title}: {name}", cells


def _heading(column: JsonObject, columns: list[JsonObject]) -> str:
    twins = [each for each in columns if each["heading"] == column["heading"]]
    return f"{column['heading']} ({twins.index(column) + 1})" if len(twins) > 1 else column["heading"]


def _cell(column: JsonObject, row: int) -> str:
    cell = column["cells"][row]
    return cell if cell == NOTHING else joined((cell, column["unit"]), "\xa0")
