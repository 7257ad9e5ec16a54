"""A session with its worksheet, its result and whatever prevents its submission."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from instruments.sessions.account import Account
from instruments.sessions.models import Session
from instruments.sessions.outcomes import Outcome
from instruments.sessions.places import Place, places_of
from instruments.sessions.readiness import Gap, gaps
from instruments.sessions.tables import Table, chart_of, tables_of
from instruments.sessions.worksheets import Worksheet, build_worksheet
from labcal.lab.ui.charts import Chart
from labcal.metrology import MalformedWorksheet, Result, evaluate
from labcal.metrology.findings import Finding


@dataclass
class Evaluation:
    """A session that is only half set up has no `result`, and `malformed` says why."""

    session: Session
    places: Sequence[Place]
    worksheet: Worksheet
    result: Result | None
    malformed: MalformedWorksheet | None = None

    @cached_property
    def gaps(self) -> list[Gap]:
        found = gaps(self.session, self.places)
        if self.malformed and not any(gap.in_worksheet for gap in found):
            message = _("The budget cannot be computed: %(cause)s (%(path)s)")
            found.append(
                Gap(message % {"cause": self.malformed.cause, "path": self._where(self.malformed.path)})
            )
        return found

    @property
    def findings(self) -> Sequence[Finding]:
        return self.result.findings if self.result else ()

    @property
    def obstacles(self) -> list[str]:
        """Every reason why the session cannot be submitted, each with what to do about it."""
        blockers = [
            f"{f.where}: {f.message} {f.remedy}" if f.where else f"{f.message} {f.remedy}"
            for f in self.findings
            if f.severity == "blocker"
        ]
        return list(dict.fromkeys([gap.message for gap in self.gaps] + blockers))

    @cached_property
    def outcomes(self) -> dict[int, Outcome]:
        """By the id of each point."""
        visits = {visit.point: visit for visit in self.result.visits} if self.result else {}
        points = {point.point: point for point in self.result.points} if self.result else {}
        repeats = {index for point in points.values() for index in point.points} - set(points)
        return {
            place.point.pk: Outcome(place, visits.get(index), points.get(index), index in repeats)
            for index, place in enumerate(self.places)
        }

    @cached_property
    def results(self) -> list[Outcome]:
        """Those that are reported, in the certificate's order."""
        points = self.result.points if self.result else ()
        return [self.outcomes[self.places[point.point].point.pk] for point in points]

    @cached_property
    def tables(self) -> list[Table]:
        return tables_of(self.results)

    @property
    def chart(self) -> Chart | None:
        return chart_of(self.results)

    @cached_property
    def account(self) -> Account:
        return Account(self.session, self.places)

    def _where(self, path: str) -> str:
        """A path in the worksheet, with its point named as the grid names it."""
        found = re.match(r"points\[(\d+)\]\.?", path)
        if found and int(found[1]) < len(self.places):
            return f"{self.places[int(found[1])].full_title}, {path[found.end() :]}"
        return path


def evaluate_session(
    session: Session, places: Sequence[Place] | None = None, *, only: Collection[int] | None = None
) -> Evaluation:
    """With `only`, just the points with those indices are reported."""
    places = places_of(session) if places is None else places
    worksheet = build_worksheet(session, places)
    try:
        return Evaluation(session, places, worksheet, evaluate(worksheet, only=only))
    except MalformedWorksheet as error:
        return Evaluation(session, places, worksheet, None, error)
