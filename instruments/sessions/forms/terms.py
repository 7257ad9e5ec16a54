"""One extra term, with the session's own units, points and channels to choose from."""

from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.sessions.models import Session
from instruments.sessions.procedures import procedure_of
from instruments.sessions.procedures.extra_terms import ExtraTerm, ExtraTerms, PointName, TermForm
from instruments.sessions.selectors.points import load_points
from instruments.sessions.worksheets.extra_terms import is_named, name_of, terms_of
from labcal.lab import canonical


class SessionTermForm(TermForm):
    def __init__(
        self, *args: Any, session: Session, declared: ExtraTerms, term: ExtraTerm | None, **kwargs: Any
    ) -> None:
        own_unit = procedure_of(session).tolerance_unit(session)
        super().__init__(*args, initial={"unit": own_unit, **(term or {})}, **kwargs)
        self.removing = term is not None and "remove" in self.data
        self.taken = {other["name"].casefold() for other in terms_of(session) if other != term}
        self.fields["k"].widget.attrs["data-shown-for"] = "distribution=normal"
        if declared.units:
            self.fields["unit"] = forms.ChoiceField(label=_("Unit"), choices={u: u for u in declared.units})
        if session.channels:
            channels = {"": _("Every channel")} | {name: name for name in session.channels}
            self.fields["channel"] = forms.ChoiceField(label=_("Channel"), choices=channels, required=False)
        else:
            del self.fields["channel"]

        # Chosen by what they are, so that a point added meanwhile does not shift the choice.
        self.points: dict[str, PointName] = {}
        titles, self.initial["points"] = {}, []
        for loaded in load_points(session):
            point = name_of(loaded, declared)
            key = canonical.dumps(point)
            self.points[key], titles[key] = point, loaded.title
            if term and any(is_named(loaded, each) for each in term.get("points", ())):
                self.initial["points"].append(key)
        if titles:
            self.fields["points"] = forms.MultipleChoiceField(
                label=_("Only at these points"),
                choices=titles,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                help_text=_("With none ticked, it applies at every point whose result its unit suits."),
            )

    def is_valid(self) -> bool:
        return self.removing or super().is_valid()

    def clean_name(self) -> str:
        if self.cleaned_data["name"].casefold() in self.taken:
            raise ValidationError(gettext("Two terms have the same name."))
        return self.cleaned_data["name"]

    def term(self) -> ExtraTerm:
        points = [self.points[key] for key in self.cleaned_data.get("points", ())]
        return cast(ExtraTerm, self.cleaned_data | {"points": points})
