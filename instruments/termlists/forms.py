from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.termlists.models import Revision
from instruments.termlists.services import MAX_TERMS
from instruments.termlists.terms import TermForm
from labcal.lab.ui.forms import Form

SPARE_ROWS = 4
TermRows = forms.formset_factory(TermForm, extra=SPARE_ROWS, max_num=MAX_TERMS, absolute_max=MAX_TERMS)


class TermListForm(Form):
    """The list's own fields, with a row for each term. An emptied row is a removed term."""

    name = forms.CharField(label=_("Name"), max_length=200)

    def __init__(self, *args: Any, like: Revision | None, revising: bool, **kwargs: Any) -> None:
        initial = like.content if like else {}
        super().__init__(
            *args, initial=initial | ({"name": like.term_list.name} if like and revising else {}), **kwargs
        )
        names = ["quantity", "unit", "nominal_unit", "definition", *(["reason"] if revising else [])]
        self.fields.update(
            forms.fields_for_model(Revision, names, widgets={"definition": forms.Textarea({"rows": 1})})
        )
        if self.is_bound:
            self.rows = TermRows(self.data, prefix="terms")
        else:
            self.rows = TermRows(initial=initial.get("terms"), prefix="terms")
        for number, row in enumerate(self.rows, 1):
            row.empty_permitted, row.initial = True, {} if self.is_bound else row.initial
            for field in row.fields.values():
                field.widget.attrs["aria-label"] = f"{field.label} {number}"
            row.fields["note"].widget.attrs["placeholder"] = row.fields["note"].label

    def clean(self) -> dict[str, Any]:
        if not self.rows.is_valid():
            raise forms.ValidationError(_("Nothing was saved. See the marked fields."))
        return self.cleaned_data | {"terms": [row.cleaned_data for row in self.rows if row.has_changed()]}
