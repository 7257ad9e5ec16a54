from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from certificates.upgrade import selectors
from certificates.upgrade.models import Assessment
from certificates.upgrade.pages import with_certificates
from certificates.upgrade.recomputing import Remark, message_of
from labcal.lab.api.base import ReadApi
from labcal.lab.api.listing import Filters


class RuleDifferenceSerializer(serializers.Serializer):
    point = serializers.CharField(source="label", help_text="Its channel, fixed point, sensor or function.")
    phase = serializers.CharField()
    at = serializers.CharField()
    at_unit = serializers.CharField()
    quantity = serializers.CharField(
        help_text="value, expanded, k, verdict, curve-expanded, table, or a coefficient's symbol."
    )
    old = serializers.CharField()
    new = serializers.CharField()
    unit = serializers.CharField()


class RemarkSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["blocker", "warning", "unreadable", "lacks"])
    code = serializers.CharField()
    where = serializers.CharField()
    message = serializers.SerializerMethodField()

    def get_message(self, remark: Remark) -> str:
        return message_of(remark)


class AssessmentSerializer(serializers.ModelSerializer):
    number = serializers.CharField(source="certificate.number")
    differences = RuleDifferenceSerializer(many=True)
    remarks = RemarkSerializer(many=True)
    no_action = serializers.SerializerMethodField(help_text="The manager's reason why none is needed.")

    class Meta:
        model = Assessment
        fields = ["certificate", "number", "method_version", "outcome", "differences", "remarks", "no_action"]

    def get_no_action(self, assessment: Assessment) -> str | None:
        decision = selectors.decision_on(assessment)
        return decision.reason if decision else None


class AssessmentApi(ReadApi):
    """The certificates in force that the present rules would treat otherwise, or have yet to assess."""

    model = Assessment
    serializer_class = AssessmentSerializer
    filterset_fields = ["outcome", "certificate"]
    filter_backends = [Filters]

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return Assessment.objects.none()
        return with_certificates(selectors.listed(self.actor))


urlpatterns = [path("assessments/", AssessmentApi.as_view({"get": "list"}), name="assessment-list")]
