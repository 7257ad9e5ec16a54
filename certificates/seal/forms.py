from django import forms
from django.utils.translation import gettext_lazy as _

from labcal.lab.ui.forms import Form, UploadField


class KeyForm(Form):
    file = UploadField(label=_("PKCS#12 file (.p12 or .pfx)"), types=None, megabytes=1)
    password = forms.CharField(
        label=_("The file's password"),
        required=False,
        strip=False,
        max_length=500,
        widget=forms.PasswordInput({"autocomplete": "off"}),
        help_text=_("It is used once, and not kept."),
    )
