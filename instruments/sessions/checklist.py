"""What a technician still has to do, in the order to do it, each with a link to where."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.crosschecks import Concern
from instruments.sessions.evaluation import Evaluation
from instruments.sessions.places import Place
from instruments.sessions.readiness import Gap, conditions_url
from instruments.standards.models import Calibration, Survey
from labcal.lab import clock, formats
from labcal.lab.ui.views import Link
from labcal.metrology.findings import Finding

OF_EQUIPMENT = {
    "standard-not-calibrated",
    "standard-overdue",
    "outside-certified-range",
    "no-drift-basis",
    "check-failed",
    "source-not-surveyed",
    "standard-inadequate",
}


class Checklist:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        visits = {place.visit.pk for place in evaluation.places}
        self.points = len(visits)
        self.complete = len(
            visits - {place.visit.pk for place in evaluation.places if _lacks_readings(place)}
        )
        # The form beside it asks for the others.
        self.gaps = [gap for gap in evaluation.gaps if not gap.field]
        # While the grid is being filled, one line of progress stands for a blocker at every empty point.
        self.filling = filling = self.complete < self.points
        findings = [f for f in evaluation.findings if not (filling and f.code == "too-few-readings")]
        self.blockers = [self._item(finding) for finding in findings if finding.severity == "blocker"]
        self.warnings = [self._item(finding) for finding in findings if finding.severity != "blocker"]
        self.ready = not (filling or self.gaps or self.blockers)

    @property
    def advice(self) -> Iterator[Gap]:
        """What does not prevent submission, but would cause trouble later."""
        session = self.evaluation.session
        # A day left over from the start would let an overdue standard pass.
        for conditions in dict.fromkeys(p.conditions for p in self.evaluation.places if _lacks_readings(p)):
            if conditions.date != clock.today():
                words = _(
                    "Readings that you type now are dated %(date)s. "
                    "If you take them today, change the conditions."
                )
                yield Gap(words % {"date": formats.day(conditions.date)}, conditions_url(session, conditions))
        if any(item.finding.code in OF_EQUIPMENT for item in self.blockers):
            yield from self._unconfirmed()
        job = session.item.job if session.item else None
        if job and not (job.contact_id or job.customer.contacts.filter(retired=False).exists()):
            words = _(
                "The certificate must name a contact, and this customer has none. Add one before approval."
            )
            yield Gap(words, job.customer.get_absolute_url())

    def _unconfirmed(self) -> Iterator[Gap]:
        """Whoever has entered these would otherwise be told to enter them."""
        places, waiting = self.evaluation.places, {"confirmed_at": None, "voided_at": None}
        functions = {function.pk for place in places for function in place.functions.values()}
        sources = {place.conditions.source_id for place in places}
        entries: list[tuple[object, Calibration | Survey]] = [
            *(
                (each.function, each)
                for each in Calibration.objects.filter(function__in=functions, **waiting)
            ),
            *((each.source, each) for each in Survey.objects.filter(source__in=sources, **waiting)),
        ]
        words = _("An entry for %(equipment)s does not count until a second person confirms it.")
        for equipment, entry in entries:
            yield Gap(words % {"equipment": equipment}, entry.get_absolute_url())

    def _item(self, finding: Finding) -> Concern:
        session, places = self.evaluation.session, self.evaluation.evaluated
        if concern := next((each for each in self.evaluation.concerns if each.finding is finding), None):
            return concern
        if finding.code in OF_EQUIPMENT and places:
            place = places[finding.point or 0]
            of_source = finding.code == "source-not-surveyed"
            used = [place.conditions.source] if of_source else list(place.functions.values())
            links = [Link(str(each), each.get_absolute_url()) for each in used if each]
            another = Link(_("Standards, source and room"), conditions_url(session, place.conditions))
            return Concern(finding, [*links, another])
        if finding.code == "missing-term":
            return Concern(
                finding, [Link(_("Instrument and set-up"), reverse("bench:set-up", args=[session.pk]))]
            )
        return Concern(finding)


def _lacks_readings(place: Place) -> bool:
    return any(len(place.numbers(series.key)) < series.minimum for series in place.series)
