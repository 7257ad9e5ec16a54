"""What goes out with a job: the e-mail, the certificates on paper, and the dispatch note."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from certificates import downloads
from certificates.selectors import jobs
from certificates.services import sending
from instruments.register.models import Job
from labcal.lab import clock, formats
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page


class SendPage(Page):
    model = Job

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return redirect(self.object)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            sending.send_now(actor=self.user, job=self.object)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        else:
            messages.success(request, _("The e-mail is on its way."))
        return redirect(self.object)


class PrintPage(Page):
    model = Job

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return downloads.print_file(self.user, self.object, two_sided=request.GET.get("sides") == "2")
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect(self.object)


class DispatchNotePage(Page):
    """What `?on=` names; else what went today, what is ready to go, or what went last."""

    model = Job
    template_name = "certificates/dispatch_note.html"

    def get_title(self) -> str:
        return _("Dispatch note %(number)s") % {"number": self.object.number}

    def context(self) -> Context:
        boxes = jobs.consignments(self.object)
        wanted = (self.request.GET.get("on"), str(clock.today()), *reversed(boxes))
        chosen = next((key for key in wanted if key in boxes), "")
        items = boxes.get(chosen, [])
        documents = list(jobs.in_force(self.object))
        return {
            "tabs": [
                (key, _("Ready for dispatch") if key == jobs.READY else formats.day(key), key == chosen)
                for key in boxes
            ],
            "today": clock.today(),
            "day": items[0].dispatched_on if items else None,
            "items": [
                (item, [each for each in documents if each.instrument_id == item.instrument_id])
                for item in items
            ],
            "notes": list(dict.fromkeys(item.dispatch_note for item in items if item.dispatch_note)),
            "staying": self.object.items.filter(dispatched_on=None)
            .exclude(pk__in=[item.pk for item in items])
            .select_related("instrument")
            .order_by("pk"),
        }
