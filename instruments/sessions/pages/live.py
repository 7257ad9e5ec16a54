"""What the bench page's script talks to: saving cells, and everything that follows from them."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from rest_framework import exceptions, serializers
from rest_framework.throttling import UserRateThrottle

from instruments.sessions import selectors
from instruments.sessions.api.serializers import EntrySerializer
from instruments.sessions.checklist import Checklist
from instruments.sessions.models import Session
from instruments.sessions.pages.base import OfSession
from instruments.sessions.pages.grid import Bench
from instruments.sessions.services.readings import TypedReading, record_readings
from labcal.lab import audit, canonical, formats
from labcal.lab.access import TECHNICIAN
from labcal.lab.api.base import Strict
from labcal.lab.api.parsing import BoundedJSONParser
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.templating import Context

MAX_BATCH = 500


class Batch(Strict):
    user = serializers.IntegerField()
    # The session's fingerprint, under the name that readings which wait in a browser have stored it by.
    birthmark = serializers.CharField()
    point = serializers.CharField(allow_blank=True, default="")
    readings = serializers.ListField(child=serializers.DictField(), max_length=MAX_BATCH)


class SavingRate(UserRateThrottle):
    """Counted in each web process's memory, so that a typed reading costs no second write."""

    scope = "cells"
    rate = "1200/min"


def shape_of(bench: Bench) -> str:
    """Changes when the page would have to be laid out again."""
    columns = [
        (c.key, c.series.unit, c.owner, c.locked, c.loaded.title)
        for card in bench.cards
        for c in card.columns
    ]
    return canonical.sha256(canonical.dumps([bench.session.state, columns]))[:16]


def _entry(reading: dict[str, Any]) -> TypedReading:
    given = EntrySerializer(data=reading)
    if not given.is_valid():
        raise ValidationError([f"{name}: {problems[0]}" for name, problems in given.errors.items()])
    return TypedReading(**given.validated_data)


def fingerprint(session: Session) -> str:
    """Tells the session from another with its id: after a restore, or in a demonstration."""
    return f"{session.started_at.timestamp():.6f}"


def _state(bench: Bench, point: int | None, stamp: int) -> dict[str, Any]:
    """`parts` are HTML by the id of the element that holds it."""
    parts = {"budget": render_to_string("bench/live/budget.html", {"outcome": bench.focused(point)})}
    for card in bench.cards:
        parts[f"foot-{card.visit.pk}"] = render_to_string("bench/live/foot.html", {"card": card})
        parts[f"notes-{card.visit.pk}"] = render_to_string("bench/live/notes.html", {"card": card})
    cells = [cell for card in bench.cards for column in card.columns for cell in column.cells.values()]
    return {"stamp": stamp, "point": str(point or ""), "cells": cells, "parts": parts}


class Cells(OfSession):
    """POST saves entries. Both methods answer with only the visits concerned."""

    roles = TECHNICIAN

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self._answer(read_id(request.GET.get("point", "")), [], token=get_token(request))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # The browser keeps what was refused, and sends it again.
        if not SavingRate().allow_request(request, self):  # type: ignore[arg-type]
            return HttpResponse(status=429)
        try:
            batch = Batch(data=BoundedJSONParser().parse(request))  # type: ignore[arg-type]
            batch.is_valid(raise_exception=True)
        except exceptions.APIException as error:
            return JsonResponse({"detail": error.detail}, status=400)
        sent = batch.validated_data
        if sent["birthmark"] != fingerprint(self.object):
            raise Http404
        # Someone else has signed in on this computer since: the entries wait for their own author.
        if sent["user"] != self.user.pk:
            return HttpResponse(status=401)
        outcomes = self._save(sent["readings"])
        points = [reading["point"] for reading in sent["readings"] if isinstance(reading.get("point"), int)]
        return self._answer(read_id(sent["point"]), points, outcomes=outcomes)

    def _save(self, readings: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """All at once if possible. One that is refused must not keep the others out."""
        try:
            entries = [_entry(reading) for reading in readings]
            outcomes = record_readings(actor=self.user, session=self.object, entries=entries)
        except ValidationError as error:
            if len(readings) > 1:
                return [outcome for reading in readings for outcome in self._save([reading])]
            candidates = [formats.number(each) for each in getattr(error, "candidates", ())]
            return [{"status": "refused", "message": " ".join(error.messages), "candidates": candidates}]
        return [{"status": outcome.status} for outcome in outcomes]

    def _answer(self, focused: int | None, points: list[int], **more: Any) -> JsonResponse:
        stamp = audit.head()[0]
        return JsonResponse(_state(Bench(self.object, {*points, focused or 0}), focused, stamp) | more)


class Live(OfSession):
    """The whole page's numbers and findings; 204 if nothing in the run has changed `?since=` a stamp."""

    roles = TECHNICIAN

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        stamp, since = audit.head()[0], read_id(request.GET.get("since", ""))
        if since is not None and not selectors.changed_since(self.object, since):
            return HttpResponse(status=204)
        bench = Bench(self.object)
        state = _state(bench, read_id(request.GET.get("point", "")), stamp)
        context = live_context(bench)
        for part in ("checklist", "held", "results"):
            state["parts"][part] = render_to_string(f"bench/live/{part}.html", context)
        return JsonResponse(state | {"shape": shape_of(bench), "token": get_token(request)})


def live_context(bench: Bench) -> Context:
    session: Session = bench.session
    evaluation = bench.evaluation()
    return {
        "session": session,
        "evaluation": evaluation,
        "checklist": Checklist(evaluation),
        "held": evaluation.summary.held,
    }
