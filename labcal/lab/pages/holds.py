"""The manager's pages for lifting a hold on issuing."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labcal.lab import clock, clockwatch, holds
from labcal.lab.access import MANAGER
from labcal.lab.models import AuditEvent, ClockJump, Laboratory
from labcal.lab.service import refuse
from labcal.lab.services import gaps, timekeeping
from labcal.lab.ui import history
from labcal.lab.ui.forms import DateField, Form
from labcal.lab.ui.lists import Column
from labcal.lab.ui.paging import page_of
from labcal.lab.ui.views import DetailPage, FormPage


class ClockForm(Form):
    was_wrong = forms.TypedChoiceField(
        label=_("What happened"),
        choices={
            "": "",
            "no": _("The clock is right: labcal was not running for that long"),
            "yes": _("The clock was wrong, and is now corrected"),
        },
        coerce=lambda answer: answer == "yes",
    )
    today = DateField(label=_("Today's date"), help_text=_("From a calendar or a telephone, not the server."))
    wrong_since = DateField(
        label=_("Wrong since"),
        required=False,
        help_text=_("Only if it was wrong before the jump too: the first wrong date that labcal showed."),
    )
    reason = forms.CharField(label=_("Note"), required=False, max_length=2000, widget=forms.Textarea)


class ClockPage(FormPage):
    roles = MANAGER
    template_name = "lab/clock.html"
    title = _("The server's clock")
    submit_label = _("Settle the clock")
    done = _("The clock is settled.")
    form_class = ClockForm

    def context(self) -> dict[str, Any]:
        return {
            "now": clock.now(),
            "doubts": clockwatch.open_jumps(),
            "jumps": ClockJump.objects.order_by("-pk")[:50],
            "columns": [Column(_("Jump"), str), Column(_("State"), "get_state_display")],
        }

    def perform(self, form: ClockForm) -> ClockJump | str:
        jump = timekeeping.settle_clock(actor=self.user, **form.cleaned_data)
        return jump if jump.wrong_events else reverse("home")


class JumpPage(DetailPage):
    """With everything that the wrong clock dated. The other apps add their own in the "clock-jump" slot."""

    roles = MANAGER
    model = ClockJump
    template_name = "lab/clock_jump.html"

    def context(self) -> dict[str, Any]:
        page = page_of(self._misdated().select_related("actor").order_by("-id"), self.request)
        return {"entries": history.describe(page.rows), "entries_page": page}

    def _misdated(self) -> QuerySet[AuditEvent]:
        events = AuditEvent.objects.filter(id__range=self.object.wrong_events or (0, 0))
        return events.exclude(subject_type=ClockJump._meta.label_lower)


class NumbersForm(Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        counters = gaps.counters()
        for counter in counters:
            self.fields[counter.name] = forms.CharField(
                label=f"{counter.series}, {counter.year}",
                required=False,
                max_length=100,
                help_text=_("Left empty, the next is %(number)s.") % {"number": counter.upcoming},
            )
        self.fields["reason"] = forms.CharField(
            label=_("Reason"),
            required=False,
            max_length=2000,
            widget=forms.Textarea({"rows": 3}),
            help_text=_("Why the numbers are missing, and how you know the last one."),
        )
        self.groups = [
            (_("The last number that was given"), [counter.name for counter in counters]),
            (_("For the record"), ["reason"]),
        ]


class SettleNumbersPage(FormPage):
    roles = MANAGER
    template_name = "lab/settle_numbers.html"
    title = _("Settle the numbers")
    submit_label = _("Skip these numbers")
    done = _("The numbers are settled.")
    form_class = NumbersForm

    def context(self) -> dict[str, Any]:
        return {"restoration": holds.unsettled_restore()}

    def cancel_url(self) -> str:
        return reverse("lab:laboratory")

    def perform(self, form: NumbersForm) -> Laboratory:
        reason = form.cleaned_data.pop("reason")
        given = {name: text for name, text in form.cleaned_data.items() if text}
        # The wrong button must not lift the hold.
        if not given and "nothing" not in self.request.POST:
            refuse(_("Enter the last number that was given in at least one series."))
        if given and "nothing" in self.request.POST:
            refuse(_("You entered numbers that were given. Skip them, or empty the fields."))
        gaps.settle_numbers(actor=self.user, last_given=given, reason=reason)
        return Laboratory.current()
