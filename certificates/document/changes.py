"""What differs between two documents, in the words that they print."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from certificates.document.documents import KINDS, Kind
from certificates.document.editions import Content
from certificates.document.front import joined
from certificates.document.layout import NOTHING, Column, Fact, Role, Section, Table
from certificates.document.sections import edition
from certificates.document.subject import Amendment, Facts, Subject
from labcal.lab import formats

# A printed thing's label, and its parts by their names: a line has one, a table's row has its cells.
Entry = tuple[str, dict[str, str]]


@dataclass(frozen=True, slots=True)
class Difference:
    label: str
    before: str
    after: str


def differences(old: Content, new: Content) -> list[Difference]:
    """In the active language. What every issue changes (number, code, date, approver) is left out."""
    with formats.using(formats.Style(**new["facts"]["style"])):
        return _between(old["facts"], new["facts"], KINDS[new["kind"]])


def amendment_section(subject: Subject, amendment: Amendment) -> Section:
    found = _between(amendment.previous["facts"], subject.facts, subject.kind)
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


def _between(old: Facts, new: Facts, kind: Kind) -> list[Difference]:
    """Both are worded afresh, so that a corrected translation or another date style is no difference."""
    before, after = (_numbered(_entries(edition(Subject(facts, kind)))) for facts in (old, new))
    found = []
    for key in after | before:
        was, now = before.get(key, {}), after.get(key, {})
        if names := [name for name in now | was if was.get(name) != now.get(name)]:
            found.append(Difference(key[0], _spelt(was, names), _spelt(now, names)))
    for label, picture in ((_("Logo"), "logo"), (_("Accreditation mark"), "accreditation_mark")):
        was_shown, now_shown = old["laboratory"][picture], new["laboratory"][picture]
        if was_shown != now_shown:
            found.append(Difference(label, (was_shown or NOTHING)[:8], (now_shown or NOTHING)[:8]))
    if old["language"] != new["language"]:
        found.append(Difference(_("Language"), old["language"], new["language"]))
    return found


def _numbered(entries: Iterator[Entry]) -> dict[tuple[str, int], dict[str, str]]:
    seen: Counter[str] = Counter()
    numbered = {}
    for label, parts in entries:
        seen[label] += 1
        numbered[label, seen[label]] = parts
    return numbered


def _spelt(parts: dict[str, str], names: list[str]) -> str:
    return joined(joined((name, parts[name]), ": ") for name in names if name in parts) or NOTHING


def _entries(words: dict[str, Any]) -> Iterator[Entry]:
    yield _("Laboratory"), {"": joined(words["letterhead"].values())}
    yield _("Accreditation"), {"": words["accreditation"]}
    yield from ((fact["label"], {"": fact["text"]}) for group in words["front"] for fact in group)
    yield _("Conclusion"), {"": words["conclusion"]}
    technician = words["signatures"][0]
    yield technician["role"], {"": f"{technician['name']}, {technician['function']}"}
    for section in words["sections"]:
        for block in section["blocks"]:
            if block["type"] == "fact":
                yield block["label"], {"": block["text"]}
            elif block["type"] == "paragraph":
                yield section["title"], {"": block["text"]}
            elif block["type"] == "table":
                yield from _rows(block, block["title"] or section["title"])


def _rows(table: dict[str, Any], title: str) -> Iterator[Entry]:
    keys, others = table["columns"][: table["keys"]], table["columns"][table["keys"] :]
    for row in range(len(keys[0]["cells"])):
        name = ", ".join(_cell(column, row).replace("\n", " ") for column in keys)
        cells = {_heading(column, others): _cell(column, row) for column in others}
        if table["outside_scope"] and table["outside_scope"][row]:
            cells[_("Accredited scope")] = _("outside")
        yield f"{title}: {name}", cells


def _heading(column: dict[str, Any], columns: list[dict[str, Any]]) -> str:
    twins = [each for each in columns if each["heading"] == column["heading"]]
    return f"{column['heading']} ({twins.index(column) + 1})" if len(twins) > 1 else column["heading"]


def _cell(column: dict[str, Any], row: int) -> str:
    cell = column["cells"][row]
    return cell if cell == NOTHING else joined((cell, column["unit"]), "\xa0")
