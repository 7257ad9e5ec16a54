"""A session with its worksheet, its result and whatever prevents its submission."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from instruments.sessions.models import Session
from instruments.sessions.places import Place, places_of
from instruments.sessions.readiness import Gap, gaps
from instruments.sessions.worksheets import Worksheet, build_worksheet
from labcal.metrology import MalformedWorksheet, Result, evaluate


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
        if self.malformed and not found:
            message = _("The budget cannot be computed: %(cause)s (%(path)s)")
            found.append(Gap(message % {"cause": self.malformed.cause, "path": self.malformed.path}))
        return found

    @property
    def obstacles(self) -> list[str]:
        """Every reason why the session cannot be submitted, each with what to do about it."""
        findings = self.result.findings if self.result else ()
        blockers = [f"{f.message} {f.remedy}".strip() for f in findings if f.severity == "blocker"]
        return list(dict.fromkeys([gap.message for gap in self.gaps] + blockers))


def evaluate_session(session: Session, places: Sequence[Place] | None = None) -> Evaluation:
    places = places_of(session) if places is None else places
    worksheet = build_worksheet(session, places)
    try:
        return Evaluation(session, places, worksheet, evaluate(worksheet))
    except MalformedWorksheet as error:
        return Evaluation(session, places, worksheet, None, error)
