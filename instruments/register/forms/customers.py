from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Contact, Customer
from labcal.lab.ui.forms import ModelForm


class CustomerForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Customer
        fields = ["name", "code", "language", "address", "notes", "retired"]


class ContactForm(ModelForm):
    invite = forms.BooleanField(
        label=_("Invite to the customer portal"),
        required=False,
        help_text=_(
            "They get an e-mail, and can then see all of this customer's instruments and certificates."
        ),
    )

    class Meta(ModelForm.Meta):
        model = Contact
        fields = ["name", "email", "phone", "notified", "retired"]
        help_texts = {"retired": _("A retired contact loses access to the portal at once.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            del self.fields["invite"]
