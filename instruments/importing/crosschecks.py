"""What was in doubt when readings were imported goes before the reviewer."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.importing.models import LogImport
from instruments.importing.readings.uses import uses_of
from instruments.sessions.concerns import Concern, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from labcal.lab.ui.views import Link


@crosscheck
def imports_left_no_doubt(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    in_run = LogImport.objects.filter(log_file__session__run=session.run_id).select_related("log_file__file")
    if not any(done.doubts for done in in_run):
        return
    visits = {loaded.visit.pk for loaded in evaluation.points}
    uses = uses_of(list(in_run))
    own = {
        use.source for use in uses if use.visit in visits and use.instrument in (None, session.instrument_id)
    }
    remedy = _("Compare the readings with the file. If it was misread, exclude them and import it again.")
    for done in sorted(own, key=lambda done: done.pk):
        original = Link(_("Original file"), reverse("importing:original", args=[done.log_file_id]))
        for doubt in done.doubts:
            yield warning("import-in-doubt", f"{done.log_file}: {doubt}", remedy, original)
