"""The accredited scope of the days for which an earlier worksheet froze none.

Version 1 took the first day's scope for the whole session, and claimed accreditation with no scope at all.
"""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Max

from certificates.upgrade.models import Assessment
from instruments.standards import blocks
from instruments.standards.models import ScopeRange
from labcal.lab.models import AuditEvent
from labcal.lab.service import writing
from labcal.metrology.worksheet.data import JsonObject

# By the day in ISO form. None for a day before the scope's first line.
Scopes = Mapping[str, list[JsonObject] | None]


def of_other_days(facts: Mapping[str, Any]) -> Scopes:
    """As the register has them now, which is how an amendment takes them."""
    worksheet, laboratory = facts["worksheet"], facts["laboratory"]
    days = {point.get("date", worksheet["date"]) for point in worksheet["points"]}
    if "cmc" in worksheet:
        days.discard(worksheet["date"])
    elif not (laboratory["accreditation_number"] or laboratory["accreditation_mark"]):
        return {}
    return {day: blocks.cmc_block(date.fromisoformat(day), worksheet["procedure"]) for day in days}


def last_change() -> int:
    """The id of the latest event of any line of the scope."""
    events = AuditEvent.objects.filter(subject_type=ScopeRange._meta.label_lower)
    return events.aggregate(last=Max("id"))["last"] or 0


def take_up_changes() -> None:
    """Have the documents assessed again that took their scope from the register before it changed."""
    stale = Assessment.objects.filter(scope_event__lt=last_change())
    if stale.exists():
        with writing():
            stale.update(outcome=Assessment.Outcome.PENDING, scope_event=None)
