"""A reviewer's actions on a session. Its other routes belong to the bench."""

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from certificates import downloads
from certificates.api import serializers
from certificates.api.certificates import CONFLICT, JOINED, AnyAccept, given
from certificates.models import Certificate
from certificates.review import Review
from certificates.services.approving import Seen, sign
from certificates.services.showing import show
from instruments.sessions.models import Session
from instruments.sessions.services.workflow import return_session
from labcal.lab.access import REVIEWER
from labcal.lab.api.base import RowApi


class ReviewApi(RowApi):
    model = Session
    write_roles = REVIEWER
    filter_backends = ()
    pagination_class = None

    @extend_schema(responses=serializers.ReviewSerializer)
    @action(detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """What there is to sign, with the version and hash that approve/ must name."""
        review = show(actor=self.actor, session=self.get_object())
        return Response(serializers.ReviewSerializer(review, context={"user": self.actor}).data)

    @extend_schema(
        parameters=[OpenApiParameter("kind", enum=Certificate.Kind.values)],
        responses={(200, "application/pdf"): OpenApiTypes.BINARY},
    )
    @action(detail=True, content_negotiation_class=AnyAccept)
    def preview(self, request: Request, pk: str) -> HttpResponseBase:
        """A PDF that is marked as a draft."""
        return downloads.preview(self.actor, Review(self.get_object()), request.query_params.get("kind", ""))

    @extend_schema(
        request=serializers.SignatureSerializer,
        responses={201: serializers.CertificateSerializer(many=True), 409: CONFLICT},
    )
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Gives the documents that were issued."""
        session, values = self.get_object(), given(serializers.SignatureSerializer, request)
        approval = sign(
            actor=self.actor, session=session, password=values.pop("password"), seen=Seen(**values)
        )
        issued = approval.certificates.select_related(*JOINED).order_by("pk")
        return Response(serializers.CertificateSerializer(issued, many=True).data, status=201)

    @extend_schema(request=serializers.ReturnSerializer, responses={204: None, 409: CONFLICT})
    @action(detail=True, methods=["post"], url_path="return", url_name="return")
    def send_back(self, request: Request, pk: str) -> Response:
        return_session(
            actor=self.actor, session=self.get_object(), **given(serializers.ReturnSerializer, request)
        )
        return Response(status=204)
