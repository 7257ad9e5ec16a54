from django import forms
from django.utils.translation import gettext_lazy as _

from certificates import codes
from certificates.models import Certificate
from labcal.lab.services.gaps import lost_documents_note
from labcal.lab.ui.forms import Form


class InvitationForm(Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    email = forms.EmailField(label=_("E-mail address"), max_length=254)


UNKNOWN = _("This laboratory has issued no document with this code. Compare it with the printed one.")


class CodeForm(Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=300,
        help_text=_("The 16 letters and digits that are printed beside the QR code."),
        widget=forms.TextInput(
            {"autocomplete": "off", "autocapitalize": "characters", "spellcheck": "false"}
        ),
    )

    def clean_code(self) -> str:
        code = codes.read_code(self.cleaned_data["code"])
        if code is None:
            raise forms.ValidationError(_("A code has 16 letters and digits, such as 7K2M-9QXA-04TD-HW6B."))
        if not Certificate.objects.filter(code=code).exists():
            raise forms.ValidationError(lost_documents_note() or UNKNOWN)
        return code
