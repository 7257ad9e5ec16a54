from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from certificates import particulars
from certificates.content import Facts
from certificates.models import Amendment
from labcal.lab.ui.forms import Form, ModelForm


class AmendForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Amendment
        fields = ["reason", "newer_data"]


class ParticularsForm(Form):
    """Starts from the frozen words, and says beside each where the register now has others."""

    def __init__(self, *args: Any, amendment: Amendment, current: Facts | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        frozen = particulars.frozen_facts(amendment)
        groups: dict[StrOrPromise, list[str]] = {}
        for particular in particulars.of(frozen):
            field: forms.Field = particular.field()
            field.initial = amendment.corrections.get(particular.name, particular.read(frozen))
            if current and (now := particular.read(current)) and now != particular.read(frozen):
                field.help_text = _("The register now has: %(value)s") % {"value": now}
            self.fields[particular.name] = field
            groups.setdefault(particular.group, []).append(particular.name)
        self.groups = list(groups.items())
