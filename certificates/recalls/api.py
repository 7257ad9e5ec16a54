from typing import Any, cast

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from certificates.api.certificates import CONFLICT, given
from certificates.api.serializers import GroundsSerializer
from certificates.recalls import selectors
from certificates.recalls.models import CalibrationRequest, RecallPolicy
from certificates.recalls.services import reminding, requesting
from instruments.register.models import Contact
from instruments.register.services.jobs import MAX_ITEMS
from instruments.sessions.api.serializers import MAX_ID
from labcal.lab.access import CUSTOMER, MANAGER, SIGNED_IN, STAFF, require_role
from labcal.lab.api.base import ReadApi, RowApi, Strict, StrictModel
from labcal.lab.models import Method, User
from labcal.lab.service import refuse


class AskSerializer(StrictModel):
    instruments = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_ID), max_length=MAX_ITEMS
    )

    class Meta:
        model = CalibrationRequest
        fields = ["instruments", "order_number", "wishes"]


class RequestedWorkSerializer(serializers.ModelSerializer):
    instruments = serializers.SerializerMethodField()
    reason = serializers.CharField(source="cause", help_text="Why it was cancelled.")

    class Meta:
        model = CalibrationRequest
        fields = [
            *("id", "number", "state", "customer", "contact", "asked_on", "order_number", "wishes"),
            *("instruments", "job", "reason"),
        ]

    def get_instruments(self, request: CalibrationRequest) -> list[int]:
        return [item.instrument_id for item in request.items.all()]


class ArrivedItemSerializer(Strict):
    instrument = serializers.IntegerField()
    condition = serializers.CharField(max_length=500)


class ArrivalSerializer(Strict):
    items = ArrivedItemSerializer(many=True)
    method = serializers.PrimaryKeyRelatedField(
        queryset=Method.objects.filter(retired=False), required=False, help_text="Default: as last time."
    )
    promised_on = serializers.DateField(required=False)


class RequestApi(ReadApi):
    """Customers' requests for calibration."""

    model = CalibrationRequest
    roles = SIGNED_IN
    write_roles = CUSTOMER
    serializer_class = RequestedWorkSerializer
    prefetch_related = ("items",)
    filterset_fields = ["state", "customer"]

    @extend_schema(request=AskSerializer, responses={201: RequestedWorkSerializer})
    def create(self, request: Request) -> Response:
        made = requesting.request_calibration(actor=self.actor, **given(AskSerializer, request))
        return Response(RequestedWorkSerializer(made).data, status=201)

    @extend_schema(request=GroundsSerializer, responses={200: RequestedWorkSerializer, 409: CONFLICT})
    @action(detail=True, methods=["post"], write_roles=SIGNED_IN)
    def cancel(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        requesting.cancel_request(actor=self.actor, request=row, **given(GroundsSerializer, request))
        return Response(RequestedWorkSerializer(row).data)

    @extend_schema(request=ArrivalSerializer, responses={200: RequestedWorkSerializer, 409: CONFLICT})
    @action(detail=True, methods=["post"], write_roles=STAFF)
    def receive(self, request: Request, pk: str) -> Response:
        """Make a job of the `items` that came. The answer's `job` is its id."""
        row, values = self.get_object(), given(ArrivalSerializer, request)
        items = values.pop("items")
        conditions = {item["instrument"]: item["condition"] for item in items}
        if len(conditions) < len(items):
            refuse("An instrument is named twice.", "items")
        requesting.receive_request(actor=self.actor, request=row, conditions=conditions, **values)
        return Response(RequestedWorkSerializer(row).data)


class DigestSerializer(serializers.Serializer):
    contact = serializers.IntegerField(source="contact.pk")
    email = serializers.CharField(source="contact.email")
    instruments = serializers.SerializerMethodField()

    def get_instruments(self, digest: selectors.Digest) -> list[int]:
        return [each.pk for each in digest.instruments]


class RecallPolicySerializer(StrictModel):
    owed = DigestSerializer(many=True, read_only=True, help_text="What goes out next, if they are on.")

    class Meta:
        model = RecallPolicy
        fields = ["enabled", "days_before", "owed"]

    def to_representation(self, policy: Any) -> dict[str, Any]:
        policy.owed = list(selectors.digests(policy.days_before))
        return super().to_representation(policy)


class PolicyApi(generics.RetrieveUpdateAPIView):
    """Recall e-mails."""

    roles = write_roles = MANAGER
    serializer_class = RecallPolicySerializer

    def get_object(self) -> RecallPolicy:
        return RecallPolicy.current()

    def perform_update(self, serializer: serializers.BaseSerializer) -> None:
        actor = cast(User, self.request.user)
        serializer.instance = reminding.set_policy(actor=actor, **serializer.validated_data)


class RemindersSerializer(Strict):
    stopped = serializers.BooleanField()


class RemindersApi(RowApi):
    model = Contact
    roles = write_roles = SIGNED_IN
    serializer_class = RemindersSerializer
    filter_backends = ()

    @action(detail=True, methods=["get", "post"])
    def reminders(self, request: Request, pk: str) -> Response:
        """Whether the contact's recall e-mails are stopped. A customer's user changes only their own."""
        contact = self.get_object()
        if request.method == "POST":
            if contact.user != self.actor:
                require_role(self.actor, STAFF)
            reminding.choose(actor=self.actor, contact=contact, **given(RemindersSerializer, request))
        return Response({"stopped": selectors.is_stopped(contact)})


router = SimpleRouter()
router.register("requests", RequestApi, "request")
router.register("contacts", RemindersApi, "contact")
urlpatterns = [path("recalls/", PolicyApi.as_view(), name="recalls"), *router.urls]
