"""Rate limits that hold across web processes, and while the broker is down."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from labcal.lab import canonical
from labcal.lab.models import Attempt
from labcal.lab.service import writing

# No window is longer. An attempt that expires later was counted by a clock that ran ahead.
LONGEST_WINDOW = timedelta(days=1, minutes=1)


def allow(key: str, *, limit: int, seconds: int) -> bool:
    """Count one attempt, unless `limit` of them were made in the last `seconds`."""
    now = timezone.now()
    recent = _recent(key)
    # Asked first without the lock, so that a flood of refused requests holds up no writer.
    if recent.count() >= limit:
        return False
    with writing():
        if recent.count() >= limit:
            return False
        Attempt.objects.filter(expires_at__lte=now).delete()
        Attempt.objects.create(key=canonical.sha256(key), expires_at=now + timedelta(seconds=seconds))
    return True


def require(key: str, *, limit: int, seconds: int) -> None:
    """As `allow`, but refuses. A form page then answers 429."""
    if not allow(key, limit=limit, seconds=seconds):
        raise _too_many(seconds)


def require_below(key: str, *, limit: int, seconds: int) -> None:
    """As `require`, without counting an attempt."""
    if _recent(key).count() >= limit:
        raise _too_many(seconds)


def give_back(key: str) -> None:
    """Uncount the latest attempt, which turned out to be a good one."""
    with writing():
        Attempt.objects.filter(pk__in=_recent(key).order_by("-pk").values("pk")[:1]).delete()


def forget(key: str) -> None:
    Attempt.objects.filter(key=canonical.sha256(key)).delete()


def client_address(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def _recent(key: str) -> QuerySet[Attempt]:
    now = timezone.now()
    return Attempt.objects.filter(
        key=canonical.sha256(key), expires_at__gt=now, expires_at__lte=now + LONGEST_WINDOW
    )


def _too_many(seconds: int) -> ValidationError:
    message = _("There were too many attempts. Try again in %(minutes)d minutes.")
    return ValidationError(message % {"minutes": -(-seconds // 60)}, code="throttled")
