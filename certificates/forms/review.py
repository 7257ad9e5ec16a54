from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.services.approving import Seen
from labcal.lab.ui.forms import Form


class PasswordForm(Form):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        max_length=200,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        help_text=_("It is your signature."),
    )


class ApprovalForm(PasswordForm):
    version = forms.IntegerField(widget=forms.HiddenInput)
    worksheet_hash = forms.CharField(widget=forms.HiddenInput, max_length=64)
    particulars_hash = forms.CharField(widget=forms.HiddenInput, max_length=64)
    # The template draws a box beside each warning; the service checks them against the real ones.
    acknowledged = forms.Field(widget=forms.CheckboxSelectMultiple, required=False)

    def seen(self) -> Seen:
        values = self.cleaned_data
        return Seen(
            values["version"], values["worksheet_hash"], values["acknowledged"], values["particulars_hash"]
        )


class ReturnForm(Form):
    comment = forms.CharField(label=_("What must be put right"), widget=forms.Textarea, max_length=2000)
