"""A session's outline: its points, standards and set-up, with no reading and no observation of the day."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from instruments.register.models import Equipment
from instruments.sessions.declaration import Procedure
from instruments.sessions.fields import Field, lacking
from instruments.sessions.models import Session
from instruments.sessions.places import Place, places_of
from labcal.lab.service import refuse

Outline = dict[str, Any]
# Any other name of a channel may be its owner's own, such as a probe's serial number or a freezer's name.
PLAIN_CHANNEL = re.compile(
    r"((ch|channel|in|input|probe|sensor|t|tc)[ .-]?)?([a-z]|[a-z]?\d{1,3})", re.IGNORECASE
)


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
        "model": _model(session.instrument),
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


def for_another(outline: Outline, procedure: Procedure, instrument: Equipment) -> Outline:
    """The outline without the figures of the instrument that it was taken from."""
    same_model = bool(instrument.model) and outline.get("model") == _model(instrument)
    points = []
    for point in outline["points"]:
        values = _passed_on(procedure.point_fields, point["values"])
        # A point can't be without these. They are the same throughout a model, or else the register knows.
        for field in lacking(procedure.point_fields, values):
            values[field.key] = (
                point["values"].get(field.key) if same_model else _registered(field, instrument)
            )
        points.append(point | {"values": values})
    channels = outline.get("channels", [])
    if not all(map(PLAIN_CHANNEL.fullmatch, channels)):
        channels = [str(number) for number in range(1, len(channels) + 1)]
    setup = _passed_on(procedure.setup, outline["setup"])
    return outline | {"setup": setup, "points": points, "channels": channels}


def _model(instrument: Equipment) -> list[str]:
    return [instrument.maker, instrument.model]


def _registered(field: Field, instrument: Equipment) -> str:
    """A procedure whose points have such a figure works in °C."""
    value = (
        getattr(instrument, field.registered) if field.registered and instrument.unit in ("°C", "K") else ""
    )
    if not value:
        words = _(
            "These points have another instrument's “%(field)s”. "
            "Enter this instrument's in the register, in °C, or start with no points."
        )
        refuse(words % {"field": field.label})
    return value


def _passed_on(fields: Iterable[Field], values: Mapping[str, Any]) -> dict[str, Any]:
    passed = {field.key: field.for_another(values[field.key]) for field in fields if field.key in values}
    return {key: value for key, value in passed.items() if value is not None}


def _carried(fields: Iterable[Field], values: Mapping[str, Any]) -> dict[str, Any]:
    return {field.key: values[field.key] for field in fields if field.carried and field.key in values}
