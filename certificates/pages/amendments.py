"""Amending and withdrawing what has been issued."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from certificates.content import Facts
from certificates.forms.amendments import AmendForm, ParticularsForm
from certificates.models import Amendment, Certificate
from certificates.pages import changes
from certificates.review import Review
from certificates.services import amending, status
from instruments.sessions.services.workflow import submit_session
from labcal.lab.access import TECHNICIAN
from labcal.lab.services.methods import may_perform
from labcal.lab.ui.forms import ReasonForm
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, FormPage, Link, Page

SECTION = "certificates:certificates"


def _numbers(certificate: Certificate) -> dict[str, str]:
    return {"number": ", ".join(map(str, certificate.approval.certificates.order_by("pk")))}


class WithdrawPage(FormPage):
    roles = status.WITHDRAWERS
    model = Certificate
    form_class = ReasonForm
    intro = _(
        "This cannot be undone. The customer is told, with your reason, and the public page will say "
        "“Withdrawn”. The issued PDF is kept. To correct a mistake, amend the certificate instead."
    )
    submit_label = _("Withdraw")
    done = _("The document is withdrawn.")

    def get_title(self) -> StrOrPromise:
        return _("Withdraw %(number)s") % _numbers(self.object)

    def perform(self, form: ReasonForm) -> Certificate:
        status.withdraw(actor=self.user, certificate=self.object, **form.cleaned_data)
        return self.object


class AmendPage(FormPage):
    model = Certificate
    form_class = AmendForm
    intro = _(
        "The session is reopened with everything as it was issued. A technician makes the correction, and "
        "a reviewer approves it under a new number. Until then the present document stands."
    )
    submit_label = _("Start the amendment")
    done = ""

    def get_title(self) -> StrOrPromise:
        return _("Amend %(number)s") % _numbers(self.object)

    def perform(self, form: AmendForm) -> Amendment:
        return amending.open_amendment(actor=self.user, certificate=self.object, **form.cleaned_data)


class AmendmentPage(DetailPage):
    model = Amendment
    template_name = "certificates/amendment.html"
    section = SECTION

    def get_title(self) -> StrOrPromise:
        return _("Amendment of %(number)s") % {"number": self.object}

    def actions(self) -> list[Link]:
        if self.object.state != Amendment.State.OPEN:
            return []
        return [Link(_("Give it up"), reverse("certificates:abandon", args=[self.object.pk]))]

    def context(self) -> Context:
        if self.object.state != Amendment.State.OPEN:
            return {}
        session = self.object.session
        review = Review(session)
        return {
            "review": review,
            "changes": changes.of_amendment(review),
            "may_correct": may_perform(self.user, session.method),
        }


class CorrectPage(FormPage):
    roles = TECHNICIAN
    model = Amendment
    section = SECTION
    form_class = ParticularsForm
    checks_version = True
    intro = _(
        "This changes only the new document. If the register has the same mistake, correct it there too."
    )

    def get_title(self) -> StrOrPromise:
        return _("Correct the details of %(number)s") % {"number": self.object}

    @cached_property
    def current(self) -> Facts | None:
        return Review(self.object.session).current_facts

    def form_arguments(self) -> dict[str, object]:
        return {"amendment": self.object, "current": self.current}

    def perform(self, form: ParticularsForm) -> Amendment:
        return amending.correct_particulars(actor=self.user, amendment=self.object, values=form.cleaned_data)


class SubmitPage(Page):
    roles = TECHNICIAN
    model = Amendment

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return redirect(self.object)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            submit_session(actor=self.user, session=self.object.session)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        else:
            messages.success(request, str(_("The amendment is waiting for review.")))
        return redirect(self.object)


class AbandonPage(FormPage):
    model = Amendment
    section = SECTION
    form_class = ReasonForm
    intro = _("Nothing is issued, and the present document stays as it is.")
    submit_label = _("Give it up")
    done = _("The amendment is given up.")

    def get_title(self) -> StrOrPromise:
        return _("Give up the amendment of %(number)s") % {"number": self.object}

    def perform(self, form: ReasonForm) -> Certificate:
        amending.abandon_amendment(actor=self.user, amendment=self.object, **form.cleaned_data)
        return self.object.amends.certificates.latest("pk")
