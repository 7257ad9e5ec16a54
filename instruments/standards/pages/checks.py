from typing import Any

from django.contrib import messages
from django.utils.translation import gettext_lazy as _

from instruments.standards.forms.checks import CheckForm
from instruments.standards.models import Check, StandardFunction
from instruments.standards.pages.entries import VoidPage
from instruments.standards.services.standards import record_check
from labcal.lab import formats
from labcal.lab.access import MANAGER
from labcal.lab.ui.views import FormPage


class CheckAddPage(FormPage):
    model = StandardFunction
    form_class = CheckForm
    submit_label = _("Record")
    done = ""

    def get_title(self) -> str:
        return _("Record a check of %(name)s") % {"name": self.object}

    def form_arguments(self) -> dict[str, object]:
        if self.object.check_limit:
            limit = f"{formats.number(self.object.check_limit)} {self.object.unit}"
            self.intro = _("Beyond ±%(limit)s, the standard goes out of service.") % {"limit": limit}
        last = self.object.checks.filter(voided_at=None).last()
        return {"unit": self.object.unit, "initial": {"at": last.at} if last else {}}

    def perform(self, form: Any) -> StandardFunction:
        if record_check(actor=self.user, function=self.object, **form.cleaned_data).failed:
            messages.error(self.request, str(_("The check is recorded. It failed.")))
        else:
            messages.success(self.request, str(_("The check is recorded.")))
        return self.object


class CheckVoidPage(VoidPage):
    model = Check
    roles = MANAGER

    def get_title(self) -> str:
        return _("Void the check of %(date)s") % {"date": self.object}

    def cancel_url(self) -> str:
        return self.object.function.get_absolute_url()
