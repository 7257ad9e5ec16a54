from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.models import Certificate
from certificates.traceability.forms import InquiryForm
from certificates.traceability.selectors.chain import ChainLink, chain_of
from certificates.traceability.selectors.impact import Inquiry
from certificates.traceability.services.reinstating import reinstate_calibration
from instruments.standards.api.serializers import CalibrationSerializer, VoidingSerializer
from instruments.standards.models import Calibration, Standard
from labcal.lab.access import MANAGER, SIGNED_IN
from labcal.lab.api.base import ReadApi


class ChainLinkSerializer(serializers.Serializer):
    serves = serializers.CharField(help_text="The number of the certificate that used this standard.")
    standard = serializers.CharField(source="calibration.function")
    certificate_number = serializers.CharField(source="calibration.certificate_number")
    issuer = serializers.CharField(source="calibration.issuer")
    date = serializers.DateField(source="calibration.date")
    due = serializers.DateField(source="calibration.due")
    in_house = serializers.BooleanField(source="calibration.in_house")


def _flat(number: str, links: list[ChainLink]) -> list[dict[str, object]]:
    own = [{"serves": number, "calibration": link.calibration} for link in links]
    return own + [row for link in links for row in _flat(link.calibration.certificate_number, link.links)]


class ChainApi(ReadApi):
    model = Certificate
    roles = SIGNED_IN
    serializer_class = ChainLinkSerializer
    pagination_class = None
    filter_backends = []

    @extend_schema(responses=ChainLinkSerializer(many=True))
    def chain(self, request: Request, pk: int) -> Response:
        """Each link from the certificate up to the outside laboratories."""
        certificate = self.get_object()
        return Response(ChainLinkSerializer(_flat(certificate.number, chain_of(certificate)), many=True).data)


class InquirySerializer(serializers.Serializer):
    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)
    found = serializers.IntegerField(required=False, help_text="The calibration to recompute with.")


class MoveSerializer(serializers.Serializer):
    issued = serializers.DictField(help_text="The point of the frozen result.")
    recomputed = serializers.DictField(source="again", allow_null=True)
    shift = serializers.FloatField(allow_null=True)
    ratio = serializers.FloatField(allow_null=True, help_text="The size of the shift over the reported U.")
    verdict_changes = serializers.BooleanField()


class ImpactSerializer(serializers.Serializer):
    certificate = serializers.IntegerField(source="certificate.pk")
    number = serializers.CharField(source="certificate.number")
    customer = serializers.IntegerField(source="certificate.customer_id", allow_null=True)
    verdict_changes = serializers.BooleanField()
    problems = serializers.ListField(child=serializers.CharField())
    points = MoveSerializer(source="shifts", many=True)


class ImpactApi(ReadApi):
    model = Standard
    serializer_class = ImpactSerializer
    filter_backends = []

    @extend_schema(parameters=[InquirySerializer], responses=ImpactSerializer(many=True))
    def impact(self, request: Request, pk: int) -> Response:
        """The certificates and points that used the standard in a period. Nothing is changed."""
        standard = self.get_object()
        form = InquiryForm(request.query_params, standard=standard)
        if not form.is_valid():
            raise serializers.ValidationError(
                {name: [str(text) for text in texts] for name, texts in form.errors.items()}
            )
        inquiry = Inquiry(standard, **form.cleaned_data)
        page = self.paginate_queryset(inquiry.certificates(self.actor)) or []
        return self.get_paginated_response(ImpactSerializer(list(inquiry.impacts(page)), many=True).data)


class ReinstateApi(ReadApi):
    model = Calibration
    roles = write_roles = MANAGER
    serializer_class = CalibrationSerializer

    @extend_schema(request=VoidingSerializer)
    def reinstate(self, request: Request, pk: int) -> Response:
        """Bring back a calibration that release 1.0.0 voided for an in-house one of the same day."""
        calibration, given = self.get_object(), VoidingSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        calibration = reinstate_calibration(actor=self.actor, calibration=calibration, **given.validated_data)
        return Response(self.get_serializer(calibration).data)


urlpatterns = [
    path(
        "standard-calibrations/<int:pk>/reinstate/",
        ReinstateApi.as_view({"post": "reinstate"}),
        name="standard-calibration-reinstate",
    ),
    path("certificates/<int:pk>/traceability/", ChainApi.as_view({"get": "chain"}), name="certificate-chain"),
    path("standards/<int:pk>/impact/", ImpactApi.as_view({"get": "impact"}), name="standard-impact"),
]
