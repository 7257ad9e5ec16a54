"""Forms that are built from a procedure's declaration."""

from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from django import forms

from instruments.register.tolerances import ToleranceFields
from instruments.sessions.fields import Field, Values
from instruments.sessions.models import Session
from labcal.lab.ui.forms import Form


class Declared(Form):
    """Adds fields under headings. Those of a declaration are collected again by `declared`."""

    def __init__(self, *args: Any, session: Session, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.session, self.procedure = session, session.procedure
        self.keys: list[str] = []
        self.groups: list[Any] = []

    def add(self, name: str, field: forms.Field, group: object = "", initial: Any = None) -> None:
        self.fields[name] = field
        if initial is not None:
            self.initial[name] = initial
        self.place_under(group, [name])

    def place_under(self, group: object, names: Sequence[str]) -> None:
        for legend, members in self.groups:
            if str(legend) == str(group):
                members.extend(names)
                return
        if group:
            self.groups.append((group, list(names)))

    def declare(self, fields: Iterable[Field], values: Mapping[str, Any], unit: str = "") -> None:
        for field in (each for each in fields if not each.own_page):
            made = field.form_field(unit or self.session.unit)
            if field.is_required(self.session.setup):
                made.widget.attrs["data-needed"] = True
            if field.when and field.when[0] in self.keys:
                show_only_for(self, made, field.tests)
            elif not field.applies({**self.session.setup, **values}):
                continue
            self.add(field.key, made, field.group, values.get(field.key))
            self.keys.append(field.key)

    def declared(self) -> Values:
        return {key: self.cleaned_data[key] for key in self.keys}

    def changes(self) -> Values:
        others = {key: value for key, value in self.cleaned_data.items() if key not in self.keys}
        return {"values": self.declared(), **others}


def show_only_for(form: Form, made: forms.Field, tests: Iterable[tuple[str, Sequence[str]]]) -> None:
    """The page's script shows `made` only while each of these fields has a value that fits its patterns."""

    def showing(key: str, patterns: Sequence[str]) -> list[str]:
        offered = [str(value) for value, _label in getattr(form.fields[key].widget, "choices", ())]
        # A yes-or-no field posts "true" for True.
        wanted = [pattern.lower() if pattern in ("True", "False") else pattern for pattern in patterns]
        values = [*offered, str(form.initial.get(key, ""))]
        return [value for value in dict.fromkeys(values) if any(fnmatchcase(value, p) for p in wanted)]

    if shown := [f"{key}={','.join(showing(key, patterns))}" for key, patterns in tests]:
        made.widget.attrs["data-shown-for"] = ";".join(shown)


class WithTolerance(Declared, ToleranceFields):
    def offer_tolerance(self, heading: object) -> None:
        if self.procedure.takes_tolerance:
            self.place_under(heading, self.TOLERANCE_FIELDS)
        else:
            for name in self.TOLERANCE_FIELDS:
                del self.fields[name]
