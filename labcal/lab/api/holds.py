"""The API for seeing and lifting the holds on issuing."""

from typing import Any, cast

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labcal.lab.access import MANAGER
from labcal.lab.api.base import Strict, StrictModel
from labcal.lab.models import ClockJump, NumberGap, User
from labcal.lab.selectors import clock_jumps, holds
from labcal.lab.services import gaps, timekeeping


class HoldSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    remedy = serializers.CharField()


class CounterSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="A key of `last_given`.")
    upcoming = serializers.CharField()


class HoldsSerializer(serializers.Serializer):
    holds = HoldSerializer(many=True)
    clock_in_doubt = serializers.BooleanField(help_text="A jump awaits the manager, with or without a hold.")
    counters = CounterSerializer(many=True)


class HoldsApi(APIView):
    """Why nothing can be issued now, and the numbers that would come next."""

    @extend_schema(responses=HoldsSerializer)
    def get(self, request: Request) -> Response:
        in_doubt = bool(clock_jumps.open_jumps())
        found = {"holds": holds.current(), "clock_in_doubt": in_doubt, "counters": gaps.counters()}
        return Response(HoldsSerializer(found).data)


class ClockAnswerSerializer(Strict):
    was_wrong = serializers.BooleanField(help_text="True if the clock was wrong and is now corrected.")
    today = serializers.DateField(help_text="The true date, from another source than the server.")
    wrong_since = serializers.DateField(required=False, help_text="If it was wrong before the jump too.")
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class ClockJumpSerializer(StrictModel):
    class Meta:
        model = ClockJump
        fields = ["id", "expected_at", "shown_at", "state", "first_wrong_event", "last_wrong_event"]


class ClockApi(APIView):
    """Lift the hold `clock-in-doubt`."""

    roles = write_roles = MANAGER

    @extend_schema(request=ClockAnswerSerializer, responses=ClockJumpSerializer)
    def post(self, request: Request) -> Response:
        given = _valid(ClockAnswerSerializer(data=request.data))
        jump = timekeeping.settle_clock(actor=cast(User, request.user), **given)
        return Response(ClockJumpSerializer(jump).data)


class LastNumbersSerializer(Strict):
    last_given = serializers.DictField(
        child=serializers.CharField(max_length=100),
        required=False,
        help_text='Such as {"certificate": "C-2026-0017"}. Left out, nothing was issued after the backup.',
    )
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class NumberGapSerializer(StrictModel):
    class Meta:
        model = NumberGap
        fields = ["id", "series", "year", "first", "last", "reason"]


class NumbersApi(APIView):
    """Skip numbers that the record lacks, and lift the hold `numbers-unsettled`."""

    roles = write_roles = MANAGER

    @extend_schema(request=LastNumbersSerializer, responses=NumberGapSerializer(many=True))
    def post(self, request: Request) -> Response:
        given = _valid(LastNumbersSerializer(data=request.data))
        recorded = gaps.settle_numbers(actor=cast(User, request.user), **given)
        return Response(NumberGapSerializer(recorded, many=True).data)


def _valid(given: serializers.Serializer) -> dict[str, Any]:
    given.is_valid(raise_exception=True)
    return given.validated_data
