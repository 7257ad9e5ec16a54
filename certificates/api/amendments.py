from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.api import serializers
from certificates.api.certificates import CONFLICT, given
from certificates.models import Amendment
from certificates.services import amending
from instruments.sessions.services.workflow import take_newer_data
from labcal.lab.access import TECHNICIAN
from labcal.lab.api.base import ReadApi
from labcal.lab.service import Conflict

RESPONSES = {200: serializers.AmendmentSerializer, 409: CONFLICT}


class AmendmentApi(ReadApi):
    model = Amendment
    serializer_class = serializers.AmendmentSerializer
    select_related = ("amends__session",)
    filterset_fields = ["state"]

    @extend_schema(request=serializers.CorrectionsSerializer, responses=RESPONSES)
    @action(detail=True, methods=["post"], write_roles=TECHNICIAN)
    def correct(self, request: Request, pk: str) -> Response:
        """Set printed names and details. Readings are corrected in the session."""
        amendment = self.get_object()
        values = given(serializers.CorrectionsSerializer, request)["corrections"]
        amending.correct_particulars(actor=self.actor, amendment=amendment, values=values)
        return Response(self.get_serializer(amendment).data)

    @extend_schema(request=None, responses=RESPONSES)
    @action(detail=True, methods=["post"], write_roles=TECHNICIAN, url_path="newer-data")
    def newer_data(self, request: Request, pk: str) -> Response:
        """Use the standards, sources, scope and policy as they are now."""
        amendment = self.get_object()
        if amendment.state != Amendment.State.OPEN:
            raise Conflict(_("This amendment is no longer open."))
        take_newer_data(actor=self.actor, session=amendment.session)
        return Response(self.get_serializer(amendment).data)

    @extend_schema(request=serializers.GroundsSerializer, responses=RESPONSES)
    @action(detail=True, methods=["post"])
    def abandon(self, request: Request, pk: str) -> Response:
        amendment = self.get_object()
        amending.abandon_amendment(
            actor=self.actor, amendment=amendment, **given(serializers.GroundsSerializer, request)
        )
        return Response(self.get_serializer(amendment).data)
