"""From a readout's or logger's file to a run's readings."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from instruments.importing.forms.preview import Preview
from instruments.importing.forms.uploads import OPTIONS, LogForm
from instruments.importing.logs.packing import unpack
from instruments.importing.models import LogFile
from instruments.importing.services.log_files import parsed, upload_log
from instruments.importing.services.readings import import_readings
from instruments.sessions.models import Session
from labcal.lab import files
from labcal.lab.ui.views import FormPage, Link, Page


class UploadLog(FormPage):
    model = Session
    title = _("Import readings")
    template_name = "importing/upload.html"
    form_class = LogForm
    done = ""

    def show(self, status: int = 200, **extra: Any) -> HttpResponse:
        if self.request.headers.get("HX-Request"):
            self.template_name, status = "importing/refusal.html", 200
        return super().show(status, **extra)

    def perform(self, form: LogForm) -> Any:
        given = form.cleaned_data
        options = {name: given[name] for name in OPTIONS if given[name]}
        log_file = upload_log(actor=self.user, session=self.object, upload=given["file"], options=options)
        if self.request.headers.get("HX-Request"):
            return HttpResponseClientRedirect(log_file.get_absolute_url())
        return log_file


class PreviewLog(Page):
    model = LogFile

    def actions(self) -> list[Link]:
        return [Link(_("Choose another file"), reverse("importing:upload", args=[self.object.session_id]))]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        session = self.object.session
        if not session.is_draft:
            messages.error(request, str(_("Readings can be imported only into a draft.")))
            return redirect(session)
        state = parsed(self.object)
        polled = request.method == "GET" and request.headers.get("HX-Request")
        if polled and (state.packed or state.refusal):
            return HttpResponseClientRefresh()
        if not state.packed:
            self.template_name = "importing/reading.html"
            return self.show(state=state, percent=round(100 * state.progress))
        self.template_name = "importing/preview.html"
        preview = Preview(session, unpack(bytes(state.packed)), request.POST.dict())
        if "record" in request.POST:
            return self._record(preview)
        return self.show(preview=preview, changed=request.POST.get("changed", ""))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self.get(request)

    def _record(self, preview: Preview) -> HttpResponseBase:
        if not preview.is_sound:
            return self.show(400, preview=preview, refusals=[_("Nothing was saved. See the marked fields.")])
        if preview.proposed:
            return self.show(
                400, preview=preview, refusals=[_("The windows were proposed anew. Check them.")]
            )
        try:
            count = import_readings(
                actor=self.user,
                log_file=self.object,
                timeline=preview.timeline,
                mapping=preview.mapping,
                windows=preview.windows,
                count=preview.readings,
            )
        except ValidationError as error:
            return self.show(400, preview=preview, refusals=error.messages)
        done = ngettext("%(count)d reading was recorded.", "%(count)d readings were recorded.", count)
        messages.success(self.request, done % {"count": count})
        return redirect(self.object.session)


class Original(Page):
    model = LogFile

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return files.download(self.object.file)
