from typing import Any

from django.db.models import Q
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.sessions import selectors
from instruments.sessions.api import serializers as shapes
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.fields import Field
from instruments.sessions.models import Plan, Reading, Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services import points, remedies, workflow
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.dating import date_as_entered
from instruments.sessions.services.plans import retire_plan, save_plan
from instruments.sessions.services.readings import TypedReading, decide_held, record_readings
from instruments.sessions.services.setup import add_usual_points, set_up
from instruments.sessions.services.starting import start_session
from instruments.sessions.worksheets import worksheet_hash
from labcal.lab import audit
from labcal.lab.access import TECHNICIAN
from labcal.lab.api.base import ReadApi
from labcal.lab.models import Record
from labcal.lab.service import Conflict, refuse, writing

DETAIL = shapes.SessionDetailSerializer
POINTS = shapes.PointSerializer(many=True)
UNPAGED: dict[str, Any] = {"detail": True, "pagination_class": None, "filter_backends": []}


def _given(request: Request, shape: Any) -> dict[str, Any]:
    serializer = shape(data=request.data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def _require_seen(row: Record | None, given: dict[str, Any]) -> None:
    if (version := given.pop("version", None)) is not None and row:
        audit.require_version(row, version)


def _asked(field: Field, session: Session) -> dict[str, Any]:
    choices = {"choices": list(field.choices)} if hasattr(field, "choices") else {}
    return {
        "key": field.key,
        "label": field.label,
        "unit": field.unit_for(session.unit),
        "required": field.is_required(session.setup),
        **choices,
    }


@extend_schema_view(retrieve=extend_schema(responses=DETAIL))
class SessionApi(ReadApi):
    """Start a session, PATCH its set-up, POST its conditions, points and readings, then submit it."""

    model = Session
    write_roles = TECHNICIAN
    select_related = ("method", "run")
    filterset_fields = ["state", "instrument", "item", "method", "run"]
    search_related = ("instrument", "instrument__customer", "item__job")

    def get_serializer_class(self) -> Any:
        return shapes.SessionSerializer if self.action == "list" else DETAIL

    @extend_schema(request=shapes.StartSerializer, responses={201: DETAIL})
    def create(self, request: Request) -> Response:
        session = start_session(actor=self.actor, **_given(request, shapes.StartSerializer))
        return Response(DETAIL(session).data, status=201)

    @extend_schema(request=shapes.SetUpSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.SetUpSerializer)
        with writing():
            _require_seen(session, given)
            set_up(actor=self.actor, session=session, **given)
            add_usual_points(actor=self.actor, session=session)
        return Response(DETAIL(session).data)

    @extend_schema(responses=shapes.DeclarationSerializer)
    @action(["get"], detail=True, url_path="fields", url_name="fields")
    def declaration(self, request: Request, pk: str) -> Response:
        """What the session's procedure asks for, by key."""
        session = self.get_object()
        procedure = session.procedure
        parts = {
            "setup": procedure.setup,
            "conditions": procedure.conditions,
            "point": procedure.point_fields,
        }
        asked = {name: [_asked(field, session) for field in fields] for name, fields in parts.items()}
        return Response(
            shapes.DeclarationSerializer(asked | {"roles": procedure.all_roles(session.setup)}).data
        )

    @extend_schema(responses=shapes.ConditionsSerializer(many=True))
    @action(["get"], **UNPAGED)
    def conditions(self, request: Request, pk: str) -> Response:
        """The days, sources, standards and rooms of the session's run."""
        rows = self.get_object().run.conditions.prefetch_related("uses").order_by("pk")
        return Response(shapes.ConditionsSerializer(rows, many=True).data)

    @extend_schema(request=shapes.SaveConditionsSerializer, responses=shapes.ConditionsSerializer)
    @conditions.mapping.post
    def save_conditions(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.SaveConditionsSerializer)
        with writing():
            if not given.pop("new", False):
                given.setdefault("conditions", points.latest_conditions(session))
            elif "conditions" in given:
                refuse("New conditions have no id yet.", "id")
            _require_seen(given.get("conditions"), given)
            saved = save_conditions(actor=self.actor, session=session, **given)
        return Response(shapes.ConditionsSerializer(saved).data)

    @extend_schema(responses=POINTS)
    @action(["get"], url_path="points", url_name="points", **UNPAGED)
    def list_points(self, request: Request, pk: str) -> Response:
        """In the worksheet's order, each with its present readings."""
        return Response(shapes.PointSerializer(load_points(self.get_object()), many=True).data)

    @extend_schema(request=shapes.AddPointsSerializer, responses={201: POINTS})
    @list_points.mapping.post
    def add_points(self, request: Request, pk: str) -> Response:
        session = self.get_object()
        visits = points.add_visits(
            actor=self.actor, session=session, **_given(request, shapes.AddPointsSerializer)
        )
        added = [loaded for loaded in load_points(session) if loaded.visit in visits]
        return Response(shapes.PointSerializer(added, many=True).data, status=201)

    @extend_schema(request=shapes.ChangePointSerializer, responses=POINTS)
    @action(["post"], url_path="change-point", **UNPAGED)
    def change_point(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.ChangePointSerializer)
        points.change_visit(actor=self.actor, session=session, visit=given.pop("point").visit, **given)
        return self.list_points(request, pk)

    @extend_schema(request=shapes.RemovePointSerializer, responses=POINTS)
    @action(["post"], url_path="remove-point", **UNPAGED)
    def remove_point(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.RemovePointSerializer)
        points.remove_visit(actor=self.actor, session=session, visit=given.pop("point").visit, **given)
        return self.list_points(request, pk)

    @extend_schema(request=shapes.OnePointSerializer, responses=POINTS)
    @action(["post"], url_path="use-nominal", **UNPAGED)
    def use_nominal(self, request: Request, pk: str) -> Response:
        """Clears `off-nominal`: the point and its repeats get the nominal reached. Readings stay."""
        session, given = self.get_object(), _given(request, shapes.OnePointSerializer)
        remedies.use_nominal_reached(actor=self.actor, session=session, visit=given["point"].visit)
        return self.list_points(request, pk)

    @extend_schema(request=None, responses=DETAIL)
    @action(["post"], detail=True, url_path="take-registered")
    def take_registered(self, request: Request, pk: str) -> Response:
        """Takes the register's tolerance, sensor, resolution and diameter in place of the session's."""
        return Response(DETAIL(remedies.take_registered(actor=self.actor, session=self.get_object())).data)

    @extend_schema(request=None, responses=shapes.ConditionsSerializer(many=True))
    @action(["post"], **UNPAGED)
    def redate(self, request: Request, pk: str) -> Response:
        """Dates each point as its readings were entered or logged. Then give that day's room."""
        date_as_entered(actor=self.actor, session=self.get_object())
        return self.conditions(request, pk)

    @extend_schema(request=shapes.ChangeMethodSerializer, responses=DETAIL)
    @action(["post"], detail=True, url_path="change-method")
    def change_method(self, request: Request, pk: str) -> Response:
        """Moves a draft to another method, with its set-up and readings."""
        session, given = self.get_object(), _given(request, shapes.ChangeMethodSerializer)
        return Response(DETAIL(remedies.change_method(actor=self.actor, session=session, **given)).data)

    @extend_schema(request=shapes.AdjustmentSerializer, responses=POINTS)
    @action(["post"], **UNPAGED)
    def adjustment(self, request: Request, pk: str) -> Response:
        """Marks the points as found, and adds them again as left."""
        session = self.get_object()
        points.record_adjustment(
            actor=self.actor, session=session, **_given(request, shapes.AdjustmentSerializer)
        )
        return self.list_points(request, pk)

    @extend_schema(responses=shapes.ReadingSerializer(many=True))
    @action(["get"], detail=True, filter_backends=[])
    def readings(self, request: Request, pk: str) -> Response:
        """Every entry, newest first, those since corrected included."""
        session = self.get_object()
        shared = Q(point=None, visit__in=session.points.values("visit"))
        page = self.paginate_queryset(Reading.objects.filter(shared | Q(point__in=session.points.all())))
        return self.get_paginated_response(shapes.ReadingSerializer(page, many=True).data)

    @extend_schema(request=shapes.RecordSerializer, responses=shapes.RecordedSerializer)
    @readings.mapping.post
    def record(self, request: Request, pk: str) -> Response:
        """All or none are recorded. One for a cell that has changed or is locked is held: see `held/`."""
        session = self.get_object()
        entries = [TypedReading(**each) for each in _given(request, shapes.RecordSerializer)["readings"]]
        outcomes = record_readings(actor=self.actor, session=session, entries=entries)
        return Response(shapes.RecordedSerializer({"readings": outcomes}).data)

    @extend_schema(responses=shapes.HeldSerializer(many=True))
    @action(["get"], **UNPAGED)
    def held(self, request: Request, pk: str) -> Response:
        return Response(shapes.HeldSerializer(selectors.undecided(self.get_object()), many=True).data)

    @extend_schema(request=shapes.DecisionSerializer, responses=shapes.HeldSerializer(many=True))
    @held.mapping.post
    def decide(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.DecisionSerializer)
        held = selectors.undecided(session).filter(uid=given["id"]).first()
        if held is None:
            refuse("No reading with this id awaits a decision.", "id")
        decide_held(actor=self.actor, held=held, take=given["take"])
        return self.held(request, pk)

    @extend_schema(responses=shapes.EvaluationSerializer)
    @action(["get"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        evaluation = evaluate_session(self.get_object())
        return Response(
            {
                "worksheet": evaluation.worksheet,
                "worksheet_hash": worksheet_hash(evaluation.worksheet),
                "result": evaluation.result.to_dict() if evaluation.result else None,
                "obstacles": evaluation.obstacles if evaluation.session.is_draft else [],
                "findings": shapes.FindingSerializer(evaluation.findings, many=True).data,
            }
        )

    @extend_schema(request=shapes.SubmitSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        session, seen = self.get_object(), _given(request, shapes.SubmitSerializer).get("worksheet_hash")
        with writing():
            workflow.submit_session(actor=self.actor, session=session)
            if seen not in (None, session.submitted_hash):
                raise Conflict("The worksheet has changed since that result.")
        return Response(DETAIL(session).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="take-back")
    def take_back(self, request: Request, pk: str) -> Response:
        return Response(DETAIL(workflow.take_back(actor=self.actor, session=self.get_object())).data)

    @extend_schema(request=shapes.CancelSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        session, given = self.get_object(), _given(request, shapes.CancelSerializer)
        return Response(DETAIL(workflow.cancel_session(actor=self.actor, session=session, **given)).data)


class PlanApi(ReadApi):
    model = Plan
    serializer_class = shapes.PlanSerializer
    filterset_fields = ["method", "retired"]

    @extend_schema(request=shapes.SavePlanSerializer, responses={201: shapes.PlanSerializer})
    def create(self, request: Request) -> Response:
        plan = save_plan(actor=self.actor, **_given(request, shapes.SavePlanSerializer))
        return Response(shapes.PlanSerializer(plan).data, status=201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retire(self, request: Request, pk: str) -> Response:
        return Response(shapes.PlanSerializer(retire_plan(actor=self.actor, plan=self.get_object())).data)
