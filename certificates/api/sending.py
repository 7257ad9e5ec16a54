"""What goes out with a job. Its other routes belong to the register."""

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from certificates import downloads
from certificates.api.certificates import CONFLICT, AnyAccept
from certificates.api.serializers import CertificateSerializer
from certificates.services import sending
from instruments.register.models import Job
from labcal.lab.api.base import RowApi


class SendingApi(RowApi):
    model = Job
    filter_backends = ()
    pagination_class = None

    @extend_schema(request=None, responses=CertificateSerializer(many=True))
    @action(detail=True, methods=["post"])
    def send(self, request: Request, pk: str) -> Response:
        """E-mail the customer now about the documents that are ready, and give those."""
        sent = sending.send_now(actor=self.actor, job=self.get_object())
        return Response(CertificateSerializer(sent, many=True).data)

    @extend_schema(
        parameters=[OpenApiParameter("sides", int, enum=[1, 2])],
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 409: CONFLICT},
    )
    @action(detail=True, url_path="print", url_name="print", content_negotiation_class=AnyAccept)
    def print_file(self, request: Request, pk: str) -> HttpResponseBase:
        """The documents in force as one PDF for the printer, without their seals."""
        two_sided = request.query_params.get("sides") == "2"
        return downloads.print_file(self.actor, self.get_object(), two_sided=two_sided)
