"""What a technician still has to do, in the order to do it, each with a link to where."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.evaluation import Evaluation
from instruments.sessions.places import Place
from instruments.sessions.readiness import Gap, conditions_url
from labcal.lab import clock, formats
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


@dataclass(frozen=True, slots=True)
class Item:
    finding: Finding
    url: str = ""
    link: str = ""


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
        self.warnings = [finding for finding in findings if finding.severity != "blocker"]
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
        job = session.item.job if session.item else None
        if job and not (job.contact_id or job.customer.contacts.filter(retired=False).exists()):
            words = _(
                "The certificate must name a contact, and this customer has none. Add one before approval."
            )
            yield Gap(words, job.customer.get_absolute_url())

    def _item(self, finding: Finding) -> Item:
        session, places = self.evaluation.session, self.evaluation.evaluated
        if finding.code in OF_EQUIPMENT and places:
            conditions = places[finding.point or 0].conditions
            return Item(finding, conditions_url(session, conditions), _("Standards, source and room"))
        if finding.code == "missing-term":
            return Item(finding, reverse("bench:set-up", args=[session.pk]), _("Instrument and set-up"))
        return Item(finding)


def _lacks_readings(place: Place) -> bool:
    return any(len(place.numbers(series.key)) < series.minimum for series in place.series)
