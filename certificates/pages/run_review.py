"""The one page on which a run's sessions are approved or returned together."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.forms.run_review import LEAVE, RETURN, DecisionForm, RunForm
from certificates.models import Approval, Certificate
from certificates.pages.review import waiting
from certificates.run_review import RunReview, SessionReview
from certificates.services.approving import booking_order, sign_batch
from certificates.services.showing import show
from instruments.sessions.models import Run, Session
from instruments.sessions.services.workflow import return_session
from labcal.lab.access import REVIEWER, require_role, visible
from labcal.lab.ui.views import Page, add_errors


class RunReviewPage(Page):
    model = Run
    template_name = "certificates/run_review.html"

    def get_title(self) -> str:
        return _("Run %(run)s") % {"run": self.object}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self._show_run(None)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        require_role(self.user, REVIEWER)
        # Only those that the page listed, even if they have left review since: the services say so.
        sessions = visible(self.user, Session).filter(run=self.object).select_related("instrument")
        listed = [each for each in sessions if f"{each.number}-decision" in request.POST]
        form = RunForm(request.POST, rows={each: DecisionForm(request.POST, session=each) for each in listed})
        if form.is_valid():
            try:
                return redirect(self._decide(form))
            except ValidationError as error:
                add_errors(form, error)
        return self._show_run(form)

    def _decide(self, form: RunForm) -> str:
        """Gives the address of what there is to do next."""
        outcomes: dict[Session, Approval | str] = {}
        if batch := form.approved():
            outcomes = sign_batch(actor=self.user, password=form.cleaned_data["password"], batch=batch)
        issued = Certificate.objects.filter(
            approval__in=[each for each in outcomes.values() if isinstance(each, Approval)]
        )
        if numbers := ", ".join(issued.order_by("pk").values_list("number", flat=True)):
            messages.success(self.request, _("Approved, and issued as %(numbers)s.") % {"numbers": numbers})
        for session, outcome in outcomes.items():
            if isinstance(outcome, str):
                names = {"session": session, "cause": outcome}
                messages.error(self.request, _("%(session)s was not approved. %(cause)s") % names)
        for session, comment in form.returned().items():
            self._return(session, comment)
        if waiting(self.user).filter(run=self.object).exists():
            return self.request.path
        jobs = set(issued.values_list("job", flat=True))
        if len(jobs) == 1 and None not in jobs:
            return reverse("register:job", args=list(jobs))
        return reverse("certificates:queue")

    def _return(self, session: Session, comment: str) -> None:
        try:
            return_session(actor=self.user, session=session, comment=comment)
        except ValidationError as error:
            names = {"session": session, "cause": " ".join(error.messages)}
            messages.error(self.request, _("%(session)s was not returned. %(cause)s") % names)
        else:
            messages.success(
                self.request, _("%(session)s is back with its technician.") % {"session": session}
            )

    def _show_run(self, sent: RunForm | None) -> HttpResponseBase:
        sessions = sorted(waiting(self.user).filter(run=self.object).defer(None), key=booking_order)
        if not sessions:
            messages.warning(self.request, _("No session of this run is waiting for review."))
            return redirect("certificates:queue")
        run = RunReview([show(actor=self.user, session=each) for each in sessions], self.user)
        changed = [row for row in run.booked if sent and not self._unchanged(row, sent)]
        rows = [
            (
                row,
                run.own_facts(row),
                run.own_warnings(row),
                run.own_remarks(row),
                self._row_form(row, sent, row in changed),
            )
            for row in run.rows
        ]
        return self.show(
            400 if sent else 200,
            run=run,
            rows=rows,
            form=sent or RunForm(rows={}),
            changed=[row.name for row in changed],
            # The ticks were for what has since changed.
            ticked=sent["acknowledged"].data if sent and not changed else [],
            signable=any(not row.hindrances for row in run.booked),
        )

    def _unchanged(self, row: SessionReview, sent: RunForm) -> bool:
        return row.session in sent.rows and sent.rows[row.session].was_for(row.review)

    def _row_form(self, row: SessionReview, sent: RunForm | None, changed: bool) -> DecisionForm:
        typed = sent.rows.get(row.session) if sent else None
        if typed and not changed and not row.hindrances:
            return typed
        initial = DecisionForm.shown(row.review)
        if typed and typed["comment"].data:
            initial |= {name: typed[name].data for name in ("decision", "comment")}
        if changed and initial.get("decision") != RETURN:
            initial["decision"] = LEAVE
        return DecisionForm(session=row.session, signable=not row.hindrances, initial=initial)
