"""Audit events in words, for the history tab."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labcal.lab import formats
from labcal.lab.models import AuditEvent, NumberText

EMPTY: tuple[object, ...] = (None, "", False, [], {})


@dataclass(frozen=True, slots=True)
class HistoryLine:
    event: AuditEvent
    action: str
    subject: str
    changes: list[tuple[str, str, str]]


def describe(events: Iterable[AuditEvent]) -> list[HistoryLine]:
    usual = {"created": _("created"), "changed": _("changed")}

    @cache
    def name_of(model: type[models.Model], pk: int) -> str:
        return str(model._default_manager.filter(pk=pk).first() or pk)

    def spell(field: Any, value: Any) -> str:
        if value is None or value == "":
            return ""
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, list):
            return "; ".join(spell(None, each) for each in value)
        if isinstance(value, dict):
            parts = (f"{key.replace('_', ' ')}: {spell(None, each)}" for key, each in value.items())
            return f"({', '.join(parts)})" if value else ""
        if isinstance(field, models.ForeignKey):
            return name_of(field.related_model, value)
        if isinstance(field, NumberText):
            return formats.number(value)
        if isinstance(field, models.DateTimeField):
            return formats.moment(datetime.fromisoformat(value))
        if isinstance(field, models.DateField):
            return formats.day(value)
        return str(dict(getattr(field, "flatchoices", None) or ()).get(value, value))

    entries = []
    for event in events:
        model = apps.get_model(event.subject_type)
        changes = []
        for name, (before, after) in json.loads(event.changes).items():
            if name != getattr(model, "history_parent", None) and not (before is None and _is_empty(after)):
                field = _field(model, name)
                label = capfirst(str(getattr(field, "verbose_name", name)))
                if isinstance(after, dict) and isinstance(before or {}, dict):
                    was = before or {}
                    changes += [
                        (
                            f"{label}, {key.replace('_', ' ')}",
                            spell(None, was.get(key)),
                            spell(None, after.get(key)),
                        )
                        for key in was | after
                        if was.get(key) != after.get(key)
                    ]
                else:
                    changes.append((label, spell(field, before), spell(field, after)))
        subject = f"{capfirst(str(model._meta.verbose_name))} {event.subject_name}"
        entries.append(HistoryLine(event, usual.get(event.action) or _(event.action), subject, changes))
    return entries


def _is_empty(value: object) -> bool:
    return any(type(value) is type(empty) and value == empty for empty in EMPTY)


def _field(model: type[models.Model], name: str) -> Any:
    try:
        return model._meta.get_field(name)
    except FieldDoesNotExist:
        return None
