"""A session with its worksheet, its result and whatever prevents its submission."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from instruments.sessions import crosschecks, selectors
from instruments.sessions.account import Account
from instruments.sessions.models import Session
from instruments.sessions.outcomes import Outcome
from instruments.sessions.places import Place, places_in, places_of
from instruments.sessions.readiness import Gap, gaps
from instruments.sessions.tables import Table, chart_of, tables_of
from instruments.sessions.timing import ReadingTime, reading_times
from instruments.sessions.worksheets import Worksheet, build_worksheet
from labcal.lab import formats
from labcal.lab.ui.charts import Chart
from labcal.metrology import MalformedWorksheet, Result, evaluate
from labcal.metrology.findings import Finding
from labcal.metrology.result import PointResult, Visit


@dataclass
class Evaluation:
    """A session that is only half set up has no `result`, and `malformed` says why."""

    session: Session
    places: Sequence[Place]
    # Those of `places` that are the worksheet's points.
    evaluated: Sequence[Place]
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

    @cached_property
    def concerns(self) -> list[crosschecks.Concern]:
        """What the cross-checks find today. An approved session is judged by the day of its approval."""
        with formats.using(formats.current()):
            return crosschecks.concerns(self) if self.session.is_open else []

    @cached_property
    def taken(self) -> dict[int, list[ReadingTime]]:
        """When and by whom each reading that counts was taken, by the id of its point."""
        return reading_times(self.session, self.places)

    @cached_property
    def beside(self) -> Sequence[Place]:
        """The points of the run's other instruments."""
        mates = selectors.run_mates(self.session) if self.session.procedure.shares_runs else []
        others = [mate for mate in mates if mate != self.session]
        return places_in(others) if others else []

    @property
    def findings(self) -> Sequence[Finding]:
        """The budget's and the cross-checks', blockers first."""
        found = [*(self.result.findings if self.result else ()), *(each.finding for each in self.concerns)]
        return sorted(found, key=lambda finding: finding.severity)

    @property
    def obstacles(self) -> list[str]:
        """Every reason why the session cannot be submitted, each with what to do about it."""
        blockers = [
            f"{f.where}: {f.message} {f.remedy}" if f.where else f"{f.message} {f.remedy}"
            for f in self.findings
            if f.severity == "blocker"
        ]
        return list(dict.fromkeys([gap.message for gap in self.gaps] + blockers))

    def outcome(self, place: Place) -> Outcome:
        index = self._indices.get(place.point.pk)
        if index is None or self.result is None:
            return Outcome(place, None, None, repeat=index is None)
        point = self._reported.get(index)
        repeat = point is None and any(index in each.points for each in self.result.points)
        return Outcome(place, self._visits.get(index), point, repeat)

    @cached_property
    def results(self) -> list[Outcome]:
        """Those that are reported, in the certificate's order."""
        return [self.outcome(self.evaluated[point.point]) for point in self._reported.values()]

    @cached_property
    def tables(self) -> list[Table]:
        return tables_of(self.results)

    @property
    def chart(self) -> Chart | None:
        return chart_of(self.results)

    @cached_property
    def account(self) -> Account:
        return Account(self.session, self.places)

    @cached_property
    def _indices(self) -> dict[int, int]:
        return {place.point.pk: index for index, place in enumerate(self.evaluated)}

    @cached_property
    def _reported(self) -> dict[int, PointResult]:
        return {point.point: point for point in self.result.points} if self.result else {}

    @cached_property
    def _visits(self) -> dict[int, Visit]:
        return {visit.point: visit for visit in self.result.visits} if self.result else {}

    def _where(self, path: str) -> str:
        """A path in the worksheet, with its point named as the grid names it."""
        found = re.match(r"points\[(\d+)\]\.?", path)
        if found and int(found[1]) < len(self.evaluated):
            return f"{self.evaluated[int(found[1])].full_title}, {path[found.end() :]}"
        return path


def evaluate_session(session: Session, places: Sequence[Place] | None = None) -> Evaluation:
    places = places_of(session) if places is None else places
    return _evaluate(session, places, places, None)


def evaluate_so_far(session: Session, places: Sequence[Place], visits: Collection[int] | None) -> Evaluation:
    """For the grid: all results, or only those at some `visits`.

    A repeat that has not begun is left out. It adds no term yet, and would withhold a verdict.
    """
    seen, begun = set(), []
    for place in places:
        key = (place.point.channel, place.point.phase, float(place.nominal))
        if key not in seen or place.columns or not session.procedure.merges_repeats:
            begun.append(place)
        seen.add(key)
    only = None if visits is None else {n for n, place in enumerate(begun) if place.visit.pk in visits}
    return _evaluate(session, places, begun, only)


def _evaluate(
    session: Session, places: Sequence[Place], evaluated: Sequence[Place], only: Collection[int] | None
) -> Evaluation:
    worksheet = build_worksheet(session, evaluated)
    try:
        return Evaluation(session, places, evaluated, worksheet, evaluate(worksheet, only=only))
    except MalformedWorksheet as error:
        return Evaluation(session, places, evaluated, worksheet, None, error)
