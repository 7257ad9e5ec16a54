"""The database itself, the stored files and the numbering."""

import hashlib
from collections.abc import Iterator

from django.db import connection

from labcal.lab import files
from labcal.lab.database import immutability
from labcal.lab.models import IssuedNumber, NumberGap, NumberSeries, StoredFile
from labcal.site.snapshot import BATCH


def database() -> Iterator[str]:
    for _name, table, statement in immutability.missing():
        yield f"The trigger that refuses {statement} on {table} is gone. The next start puts it back."
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA quick_check")
            yield from (f"The database file is damaged: {fault}." for (fault,) in cursor if fault != "ok")
            cursor.execute("PRAGMA foreign_key_check")
            for table, pk, parent, _key in cursor:
                yield f"Row {pk} of {table} refers to a row of {parent} that is gone."


def stored_files() -> Iterator[str]:
    for file in StoredFile.objects.order_by("pk").iterator(BATCH):
        digest, size = hashlib.sha256(), 0
        for chunk in files.chunks(file):
            digest.update(chunk)
            size += len(chunk)
        if (digest.hexdigest(), size) != (file.sha256, file.size):
            fault = "was altered: its bytes do not match its hash" if size else "has lost its bytes"
            yield f"The file “{file.name}” (id {file.pk}) {fault}."


def numbering() -> Iterator[str]:
    """A series may start at any number. After that only a recorded gap may lie between two numbers."""
    for series in NumberSeries.objects.order_by("pk"):
        gaps = list(series.gaps.order_by("first"))
        last, highest = None, dict[int, int]()
        for number in series.issued.order_by("pk").iterator(BATCH):
            # A year before all the others is the true start of a series that a wrong clock began.
            starts = number.year < min(highest, default=number.year + 1)
            if last and not starts and number.count not in _may_follow(last, number.year, highest, gaps):
                yield f"The numbering has a gap: {number.text} follows {last.text}."
            if any(gap.year == number.year and gap.first <= number.count <= gap.last for gap in gaps):
                yield f"The number {number.text} was given, though it is recorded as skipped."
            last, highest[number.year] = number, max(number.count, highest.get(number.year, 0))
        if not last or series.year < min(highest):
            continue
        if series.next_number not in _may_follow(last, series.year, highest, gaps):
            yield f"The series “{series}” goes on at {series.next_number}, but its last was {last.text}."


def _may_follow(last: IssuedNumber, year: int, highest: dict[int, int], gaps: list[NumberGap]) -> set[int]:
    """The last plus one, or the next of that year's own, or what follows a gap that begins there."""
    counts = {last.count + 1, highest.get(year, 0) + 1}
    for gap in gaps:
        if min(year, last.year) <= gap.year <= max(year, last.year) and gap.first in counts:
            counts.add(gap.last + 1)
    return counts
