"""An amendment prints what was frozen. This compares that with what the record says today."""

from collections.abc import Iterator, Mapping
from datetime import date

from django.utils.translation import gettext as _

from certificates import particulars
from certificates.models import Amendment
from certificates.selectors.monitors import monitors_kept
from instruments.sessions.concerns import Concern, blocker, warning
from instruments.sessions.crosschecks.standards import unsound
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.selectors.method_revisions import method_used
from instruments.standards.history import doubts
from instruments.standards.models import Calibration
from labcal.lab import formats
from labcal.lab.ui.views import Link


@crosscheck
def amendment_agrees_with_the_record(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    opened = Amendment.objects.filter(amends__session=session, state=Amendment.State.OPEN)
    if not (amendment := session.amendment_reason and opened.first()):
        return
    frozen, link = particulars.frozen_facts(amendment), Link(_("Amendment"), amendment.get_absolute_url())
    printed = {name: each.read(frozen) for name, each in particulars.PARTICULARS.items()}
    printed |= amendment.corrections
    days = particulars.days_of(evaluation.worksheet)
    if (received := printed["job.received_on"]) and date.fromisoformat(received) > min(days):
        message = _("The amendment would print a date of receipt, %(date)s, that is after the readings.")
        remedy = _("Correct the date of receipt on the amendment's page, or the day of the readings.")
        yield blocker("received-after-reading", message % {"date": formats.day(received)}, remedy, link)
    yield from _of_the_item(evaluation, printed, link)
    if min(days) != min(particulars.days_of(frozen["worksheet"])):
        yield from _of_the_method(evaluation, printed, link)
    if not amendment.takes_newer_data:
        lines = monitors_kept(amendment, frozen["standards"], particulars.days_of(frozen["worksheet"]))
        cited = Calibration.objects.filter(pk__in=[line["calibration_id"] for line in lines], in_house=False)
        for doubt in map(doubts.voiding, cited.exclude(voided_at=None)):
            yield unsound(session, "standard-unsound", doubt.message, "", Link(_("Calibration"), doubt.url))


def _of_the_item(evaluation: Evaluation, printed: Mapping[str, str], amendment: Link) -> Iterator[Concern]:
    instrument = evaluation.session.instrument
    key = "serial_number" if instrument.serial_number or printed["item.serial_number"] else "asset_number"
    names = {"printed": printed[f"item.{key}"] or "—", "registered": getattr(instrument, key) or "—"}
    if names["printed"] != names["registered"]:
        yield warning(
            "differs-from-register",
            _("The amendment prints the item's number as %(printed)s, but the register has %(registered)s.")
            % names,
            _(
                "Correct whichever is wrong. If another registered instrument was measured, withdraw the "
                "certificate and start a session for that one."
            ),
            amendment,
            Link(str(instrument), instrument.get_absolute_url()),
        )


def _of_the_method(evaluation: Evaluation, printed: Mapping[str, str], amendment: Link) -> Iterator[Concern]:
    then = method_used(evaluation.session, evaluation.points).words["revision"]
    if then != printed["method.revision"]:
        message = _("On the amended day the method was at revision %(then)s, but %(printed)s is printed.")
        names = {"then": then, "printed": printed["method.revision"]}
        yield warning("method-revised", message % names, _("Correct it on the amendment's page."), amendment)
