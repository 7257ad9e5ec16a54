from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from labcal.lab.forms.fields import NewPasswordForm, code_field, password_field
from labcal.lab.ui.forms import Form


class LanguageForm(Form):
    language = forms.ChoiceField(
        label=_("Language of the pages"),
        required=False,
        choices=[("", _("The laboratory's")), *settings.LANGUAGES],
    )


class PasswordForm(NewPasswordForm):
    current = password_field(_("Current password"))
    field_order = ["current"]


class ConfirmForm(Form):
    password = password_field(_("Your password"))


class TotpForm(ConfirmForm):
    code = code_field()
    field_order = ["code"]


class TokenForm(Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
