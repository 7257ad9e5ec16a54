"""Holding issuing after a restore.

An earlier version's schema has no table for the hold, so a note in the data folder carries it past the
upgrade. If the restore is cut short between the two, the next start finds the note.
"""

import json
import os
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.utils.translation import gettext_noop

from labcal.lab import audit
from labcal.lab.models import AuditEvent, Restoration
from labcal.site.backup.archive import Manifest


def leave_note(manifest: Manifest) -> None:
    draft = _note().with_suffix(".draft")
    with draft.open("w") as file:
        json.dump([manifest.made_at, manifest.last_event, manifest.last_hash], file)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(_note())


def after_migrating(**_signal: Any) -> None:
    """Every start and every restore ends its upgrade here."""
    if Restoration._meta.db_table not in connection.introspection.table_names():
        return
    if _note().exists():
        made_at, last_event, last_hash = json.loads(_note().read_text())
        # Otherwise the note is of a restore that failed.
        if AuditEvent.objects.filter(id=last_event, hash=last_hash).exists():
            restoration = Restoration(backup_made_at=datetime.fromisoformat(made_at))
            audit.save(None, restoration, gettext_noop("restored"))
        _note().unlink()


def _note() -> Path:
    return settings.DATA_FOLDER / "restored.json"
