"""Lines that name each value themselves, as a serial monitor prints them: `Ref:23.00,DUT:23.20`."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from instruments.importing.logs.cells import Kind, Row, kind_of
from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.separators import lines_of
from labcal.lab.parsing.units import canonical_unit

MAX_LABELS = 200
_CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M\b|Z)?"
_STAMP = rf"(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}[ T]+)?{_CLOCK}|\d{{1,4}}[-/.]\d\d?[-/.]\d{{2,4}}"
_LEAD = re.compile(rf"\s*\[?({_STAMP})\]?(?:\s*(?:->|[-,;|>:])\s*|\s+)")
_VALUE = re.compile(
    rf'[:=]\s*"?({_STAMP}|[+-]? ?\d*[.,]?\d+(?:[eE][+-]?\d+)?'
    r'|(?i:-?(?:nan|inf|ovf|ol|null|err(?:or)?|open)\b)|-{2,})"?'
)
_PADDING = " \t\r\n,;|{}\"'>"


@dataclass(frozen=True, slots=True)
class Labelled:
    """The lines as a table with tabs, line for line, and the names of its columns."""

    text: str
    names: Row


def relabelled(text: str, sample: list[str]) -> Labelled | None:
    """None unless most of the sample's lines label their values, and the labels recur.

    A value goes under its own label, wherever in the line it stands.
    """
    found = [pairs for _stamp, pairs in map(_read, sample) if pairs]
    counts = Counter(label for pairs in found for label in pairs)
    if len(found) < 0.6 * len(sample) or counts.total() < 2 * len(counts) or not counts:
        return None
    labels = [label for label, count in counts.items() if count > 1][:MAX_LABELS]
    in_turn = len(labels) > 1 and all(len(pairs) == 1 for pairs in found)
    rows, known = [], set(labels)
    for line in lines_of(text):
        stamp, pairs = _read(line)
        if not pairs or not known.issuperset(pairs):
            rows.append(
                " ".join(line.replace('"', " ").split())
            )  # alone in the times' column, it is left out
        elif in_turn and len(pairs) == 1:
            rows.append("\t".join([stamp, *pairs, *pairs.values()]))
        elif in_turn:
            rows.append(" ".join(pairs))
        else:
            rows.append("\t".join([stamp, *(pairs.get(label, "") for label in labels)]))
    ending = "\n" if text.endswith(("\n", "\r")) else ""
    return Labelled("\n".join(rows) + ending, ["Time", *(["Channel", "Value"] if in_turn else labels)])


def _read(line: str) -> tuple[str, dict[str, str]]:
    """The line's time, and its values by label. It has none unless that accounts for the whole line."""
    lead = _LEAD.match(line)
    parts = _VALUE.split(plain(line[lead.end() if lead else 0 :][:2000]))
    pairs: dict[str, str] = {}
    label = parts[0].strip(_PADDING)
    for index in range(1, len(parts), 2):
        value = parts[index]
        if label in pairs or not _is_label(label):
            return "", {}
        unit, following = _unit_and_label(parts[index + 1], index + 2 == len(parts))
        pairs[label] = f"{value} {unit}" if unit and kind_of(value) is Kind.NUMBER else value
        label = following
    return ("", {}) if label else (lead[1] if lead else "", pairs)


@lru_cache(maxsize=1024)
def _is_label(text: str) -> bool:
    return bool(re.fullmatch(r'[^\W\d][^:=,;|"\t]{0,60}|\d{1,3}', text)) and not re.search(r"\d\.\d", text)


@lru_cache(maxsize=1024)
def _unit_and_label(between: str, last: bool) -> tuple[str, str]:
    """What stands between one value and the next: perhaps the first's unit, then the second's label."""
    words = between.split(" ")
    for count in (3, 2, 1):
        unit = re.split(r"[,;|\t}]", " ".join(words[:count]))[0]
        label = between[len(unit) :].strip(_PADDING)
        if canonical_unit(unit) and (label or last):
            return unit.strip(), label
    return "", between.strip(_PADDING)
