"""Founding the laboratory, and its profile and policy."""

from typing import Any

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from labcal.lab import audit, clock, files
from labcal.lab.access import MANAGER, require_role
from labcal.lab.models import Laboratory, NumberSeries, User
from labcal.lab.service import Conflict, service
from labcal.lab.services.numbering import DEFAULT_PATTERNS
from labcal.lab.uploads import Upload


def first_run_code() -> str:
    """The secret in the first-run link. It is of no use once the laboratory exists."""
    return salted_hmac("labcal.first-run", "", algorithm="sha256").hexdigest()[:32]


@service
def found_laboratory(*, manager: dict[str, Any], password: str, **profile: Any) -> User:
    """Create the laboratory, its number series and its first manager, who is returned."""
    if Laboratory.objects.exists():
        raise Conflict(_("This laboratory has been set up already."))
    user = User(**manager, is_manager=True)
    user.set_password(password)
    audit.save(None, user)
    laboratory = audit.save(user, Laboratory(id=1, **profile))
    for key, pattern in DEFAULT_PATTERNS.items():
        audit.save(
            user, NumberSeries(laboratory=laboratory, key=key, pattern=pattern, year=clock.today().year)
        )
    return user


@service
def work_alone(*, actor: User) -> None:
    """Gives a manager every role, and turns the second person's check off."""
    require_role(actor, MANAGER)
    audit.save(actor, actor, is_technician=True, is_reviewer=True)
    change_laboratory(actor=actor, second_person=False)


@service
def change_laboratory(*, actor: User, **values: Any) -> Laboratory:
    """`logo` and `accreditation_mark` take an `Upload`, or None to remove the picture."""
    require_role(actor, MANAGER)
    if "is_demo" in values:
        raise Conflict(_("A demonstration never becomes a real laboratory, nor the reverse."))
    for name, value in values.items():
        if isinstance(value, Upload):
            values[name] = files.store(
                actor, name=value.name, content=value.content, media_type=value.media_type
            )
    return audit.save(actor, Laboratory.current(), **values)
