"""A session's outline: its points, standards and set-up, with no reading and no observation of the day."""

from collections.abc import Iterable, Mapping
from typing import Any

from instruments.sessions.fields import Field
from instruments.sessions.models import Session
from instruments.sessions.places import Place, places_of

Outline = dict[str, Any]


def outline_of(session: Session) -> Outline:
    """An adjustment belongs to its day too, so only the first phase's points are taken."""
    procedure, places = session.procedure, places_of(session)
    firsts: dict[int, Place] = {}
    for place in places:
        if place.point.phase == places[0].point.phase:
            firsts.setdefault(place.visit.pk, place)
    by_conditions = {place.conditions.pk: place for place in firsts.values()}
    order = list(by_conditions)
    return {
        "unit": session.unit,
        "tolerance": session.tolerance,
        "channels": session.channels,
        "rows": session.run.rows,
        "setup": _carried(procedure.setup, session.setup),
        "conditions": [
            {
                "source": place.conditions.source_id,
                "monitor": place.conditions.monitor_id,
                "standards": {role: function.pk for role, function in place.functions.items()},
                "values": _carried(procedure.conditions, place.conditions.values),
            }
            for place in by_conditions.values()
        ],
        "points": [
            {
                "conditions": order.index(place.conditions.pk),
                "nominal": place.nominal,
                "values": place.visit.values,
                "tolerance": place.point.tolerance,
            }
            for place in firsts.values()
        ],
    }


def _carried(fields: Iterable[Field], values: Mapping[str, Any]) -> dict[str, Any]:
    return {field.key: values[field.key] for field in fields if field.carried and field.key in values}
