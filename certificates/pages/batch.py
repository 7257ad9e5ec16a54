"""Sessions that a reviewer has looked at one by one, and signs with one password."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from certificates.forms.review import PasswordForm
from certificates.models import Approval
from certificates.services.approving import MAX_BATCH, Seen, sign_batch
from instruments.sessions.models import Session
from labcal.lab.access import REVIEWER, visible
from labcal.lab.service import refuse
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import FormPage, Link


class Batch:
    """Kept with the sign-in. It binds nobody: approval checks each entry again."""

    KEY = "review batch"

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.seen = {int(pk): Seen(**each) for pk, each in request.session.get(self.KEY, {}).items()}
        submitted = visible(request.user, Session).filter(state=Session.State.SUBMITTED, pk__in=self.seen)
        self.sessions = list(submitted.select_related("instrument", "item__job__customer").order_by("pk"))
        self.seen = {session.pk: self.seen[session.pk] for session in self.sessions}

    def add(self, session: Session, seen: Seen) -> None:
        if len(self.seen) >= MAX_BATCH:
            refuse(_("A batch holds at most %(limit)d sessions. Sign it first.") % {"limit": MAX_BATCH})
        self.keep(self.seen | {session.pk: seen})

    def keep(self, seen: dict[int, Seen]) -> None:
        self.seen = seen
        self.request.session[self.KEY] = {str(pk): asdict(each) for pk, each in seen.items()}

    def links(self) -> list[Link]:
        label = _("Sign your batch (%(count)d)") % {"count": len(self.seen)}
        return [Link(label, reverse("certificates:batch"), primary=True)] if self.seen else []


def announce(request: HttpRequest, approval: Approval) -> None:
    numbers = ", ".join(approval.certificates.order_by("pk").values_list("number", flat=True))
    names = {"session": approval.session.number, "numbers": numbers}
    messages.success(request, _("%(session)s is approved, and issued as %(numbers)s.") % names)


class BatchPage(FormPage):
    roles = REVIEWER
    template_name = "certificates/batch.html"
    title = _("Sign your batch")
    form_class = PasswordForm
    submit_label = _("Approve and issue")
    done = ""

    def cancel_url(self) -> str:
        return reverse("certificates:queue")

    def context(self) -> Context:
        return {"sessions": Batch(self.request).sessions}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if "remove" not in request.POST:
            return super().post(request, *args, **kwargs)
        batch = Batch(request)
        batch.keep({pk: seen for pk, seen in batch.seen.items() if str(pk) != request.POST["remove"]})
        return redirect("certificates:batch")

    def perform(self, form: PasswordForm) -> str:
        batch = Batch(self.request)
        # Only those that this page listed: another tab may have added more.
        listed = self.request.POST.getlist("session")
        signed = {session: batch.seen[session.pk] for session in batch.sessions if str(session.pk) in listed}
        if not signed:
            refuse(_("Nothing in your batch is waiting for review any more."))
        outcomes = sign_batch(actor=self.user, password=form.cleaned_data["password"], batch=signed)
        for session, outcome in outcomes.items():
            if isinstance(outcome, Approval):
                announce(self.request, outcome)
            else:
                names = {"session": session.number, "cause": outcome}
                messages.error(self.request, _("%(session)s was not approved. %(cause)s") % names)
        batch.keep({pk: seen for pk, seen in batch.seen.items() if str(pk) not in listed})
        return reverse("certificates:queue")
