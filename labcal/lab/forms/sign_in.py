from django import forms
from django.utils.translation import gettext_lazy as _

from labcal.lab.forms.fields import code_field, password_field
from labcal.lab.ui.forms import Form


class SignInForm(Form):
    username = forms.CharField(
        label=_("User name"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )
    password = password_field(_("Password"))


class CodeForm(Form):
    code = code_field()


class ResetForm(Form):
    name_or_email = forms.CharField(label=_("User name or e-mail address"), max_length=254)
