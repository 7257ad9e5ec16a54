from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from certificates import downloads
from certificates.api import serializers
from certificates.forms.curve_table import StepForm
from certificates.models import Certificate
from certificates.pages.certificates import RELATED, CertificateFilter
from certificates.services import amending, rendering, status
from labcal.lab.access import SIGNED_IN
from labcal.lab.api.base import ReadApi
from labcal.lab.service import refuse

JOINED = ("standing", "replacement", "rendition__pdf", "approval")
CONFLICT = OpenApiResponse(description="The record is not in a state that allows this.")


class AnyAccept(DefaultContentNegotiation):
    """A client that asks for `application/pdf` gets its file, and an error as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def given(shape: type[BaseSerializer], request: Request) -> dict[str, Any]:
    serializer = shape(data=request.data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class CertificateApi(ReadApi):
    model = Certificate
    roles = SIGNED_IN
    select_related = JOINED
    search_related = RELATED
    filterset_class = CertificateFilter

    def get_serializer_class(self) -> type[BaseSerializer]:
        return (
            serializers.CertificateDetailSerializer
            if self.action == "retrieve"
            else serializers.CertificateSerializer
        )

    @extend_schema(
        responses={
            (200, "application/pdf"): OpenApiTypes.BINARY,
            409: OpenApiResponse(description="The PDF is still being made."),
        }
    )
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """The sealed PDF, byte for byte as it was issued."""
        return downloads.pdf(self.get_object())

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def dcc(self, request: Request, pk: str) -> HttpResponseBase:
        """The Digital Calibration Certificate."""
        return downloads.dcc(self.get_object())

    @extend_schema(
        parameters=[OpenApiParameter("step", float, description="In °C; 10 by default.")],
        responses={(200, "text/csv"): OpenApiTypes.STR},
    )
    @action(detail=True, content_negotiation_class=AnyAccept)
    def table(self, request: Request, pk: str) -> HttpResponseBase:
        """Resistance or emf, slope and U against temperature, as CSV. 404 if the certificate has no curve."""
        form = StepForm(request.GET.get("step", "10"), certificate=self.get_object(), user=self.actor)
        if not form.is_valid():
            refuse(str(form.errors["step"][0]), "step")
        return form.download("csv")

    @extend_schema(request=None, responses={202: None})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Order a PDF that is still owed again, without waiting."""
        rendering.retry(actor=self.actor, certificate=self.get_object())
        return Response(status=202)

    @extend_schema(
        request=serializers.AmendSerializer, responses={201: serializers.AmendmentSerializer, 409: CONFLICT}
    )
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: str) -> Response:
        """Reopen its session. Correct that, or the amendment's details; then submit and approve it."""
        amendment = amending.open_amendment(
            actor=self.actor, certificate=self.get_object(), **given(serializers.AmendSerializer, request)
        )
        return Response(serializers.AmendmentSerializer(amendment).data, status=201)

    @extend_schema(
        request=serializers.GroundsSerializer,
        responses={200: serializers.CertificateSerializer, 409: CONFLICT},
    )
    @action(detail=True, methods=["post"], write_roles=status.WITHDRAWERS)
    def withdraw(self, request: Request, pk: str) -> Response:
        status.withdraw(
            actor=self.actor, certificate=self.get_object(), **given(serializers.GroundsSerializer, request)
        )
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data)
