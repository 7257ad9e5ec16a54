"""The database itself, the stored files and the numbering."""

import hashlib
from collections.abc import Iterator

from django.db import connection

from labcal.lab import files, immutability
from labcal.lab.models import NumberSeries, StoredFile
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
    """A series may start at any number. After that each is the last plus one, or 1 in a new year."""
    for series in NumberSeries.objects.order_by("pk"):
        last = None
        for number in series.issued.order_by("pk").iterator(BATCH):
            if (
                last
                and number.count != last.count + 1
                and not (number.count == 1 and number.year > last.year)
            ):
                yield f"The numbering has a gap: {number.text} follows {last.text}."
            last = number
        restarted = last and series.next_number == 1 and series.year > last.year
        if last and series.next_number != last.count + 1 and not restarted:
            yield f"The series “{series}” goes on at {series.next_number}, but its last was {last.text}."
