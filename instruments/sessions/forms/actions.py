from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.sessions.forms.starting import methods_of
from instruments.sessions.models import Session
from labcal.lab.models import Method, User
from labcal.lab.ui.forms import Form


class AdjustmentForm(Form):
    note = forms.CharField(label=_("What was adjusted or repaired"), widget=forms.Textarea, max_length=2000)
    as_found = forms.TypedChoiceField(
        label=_("The points so far"),
        widget=forms.RadioSelect,
        initial="yes",
        coerce=lambda answer: answer == "yes",
        choices={
            "yes": _("are from before: mark them “as found”, and add the same points again “as left”"),
            "no": _("are from after, and there are no as-found readings: mark them “as left”"),
        },
    )

    def __init__(self, *args: Any, session: Session, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.adjustable = [field for field in session.procedure.setup if field.as_found]
        for field in self.adjustable:
            self.fields[field.key] = field.form_field(session.unit)
            before = {"value": session.setup.get(field.key, "—")}
            self.fields[field.key].help_text = _("After the adjustment. Before it: %(value)s") % before

    def clean(self) -> dict[str, Any]:
        values = {field.key: self.cleaned_data.pop(field.key, "") for field in self.adjustable}
        return self.cleaned_data | {"values": {key: value for key, value in values.items() if value}}


class PlanForm(Form):
    name = forms.CharField(
        label=_("Name"), max_length=200, help_text=_("A plan of the same name is replaced.")
    )


class MethodForm(Form):
    method = forms.ModelChoiceField(Method.objects.none(), label=_("Method"), empty_label=None)

    def __init__(self, *args: Any, session: Session, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        methods = methods_of(user).filter(procedure=session.method.procedure).exclude(pk=session.method_id)
        self.offer("method", methods)
        if not methods:
            self.fields["method"].help_text = _(
                "You are authorised for no other method of this kind. Ask a manager."
            )
