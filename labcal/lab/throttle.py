"""Rate limits that hold across web processes, and while the broker is down."""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone

from labcal.lab import canonical
from labcal.lab.models import Attempt
from labcal.lab.service import writing


def allow(key: str, *, limit: int, seconds: int) -> bool:
    """Count one attempt, unless `limit` of them were made in the last `seconds`."""
    now = timezone.now()
    recent = Attempt.objects.filter(key=canonical.sha256(key), expires_at__gt=now)
    # Asked first without the lock, so that a flood of refused requests holds up no writer.
    if recent.count() >= limit:
        return False
    with writing():
        if recent.count() >= limit:
            return False
        Attempt.objects.filter(expires_at__lte=now).delete()
        Attempt.objects.create(key=canonical.sha256(key), expires_at=now + timedelta(seconds=seconds))
    return True


def forget(key: str) -> None:
    Attempt.objects.filter(key=canonical.sha256(key)).delete()


def client_address(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))
