"""The laboratory's methods, and who is authorised for each."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from labcal.lab import audit
from labcal.lab.access import MANAGER, REVIEWER, TECHNICIAN, has_role, require_role
from labcal.lab.models import Authorisation, Laboratory, Method, User
from labcal.lab.models.laboratory import CORRECTED
from labcal.lab.room_limits import checked_limits
from labcal.lab.service import refuse, service


@service
def save_method(
    *, actor: User, method: Method | None = None, correction: bool = False, **values: Any
) -> Method:
    """A `correction` is no new revision, so work that has begun takes it in.

    With nothing else changed, it is said of the edit before.
    """
    require_role(actor, MANAGER)
    if method and values.get("procedure", method.procedure) != Method.objects.get(pk=method.pk).procedure:
        refuse(_("A method keeps its kind of calibration. Add another method instead."), "procedure")
    if "environment_limits" in values:
        values["environment_limits"] = checked_limits(values["environment_limits"])
    return audit.save(actor, method or Method(), CORRECTED if method and correction else "", **values)


@service
def authorise(
    *, actor: User, method: Method, user: User, may_perform: bool, may_approve: bool
) -> Authorisation:
    require_role(actor, MANAGER)
    if not user.is_staff:
        refuse(_("Only staff can be authorised for a method."), "user")
    row = Authorisation.objects.filter(method=method, user=user).first() or Authorisation(
        method=method, user=user
    )
    return audit.save(actor, row, may_perform=may_perform, may_approve=may_approve)


@service
def set_authorised(
    *, actor: User, method: Method, performers: Collection[User], approvers: Collection[User]
) -> None:
    """Authorise these people, and nobody else."""
    require_role(actor, MANAGER)
    for row in method.authorisations.exclude(user__in=[*performers, *approvers]):
        audit.save(actor, row, may_perform=False, may_approve=False)
    for user in sorted({*performers, *approvers}, key=lambda user: user.pk):
        authorise(
            actor=actor,
            method=method,
            user=user,
            may_perform=user in performers,
            may_approve=user in approvers,
        )


def may_perform(user: User, method: Method) -> bool:
    return has_role(user, TECHNICIAN) and user.authorisations.filter(method=method, may_perform=True).exists()


def may_approve(user: User, method: Method) -> bool:
    return has_role(user, REVIEWER) and user.authorisations.filter(method=method, may_approve=True).exists()


def require_performer(user: User, method: Method) -> None:
    if not may_perform(user, method):
        raise PermissionDenied(
            _("You are not authorised to perform %(method)s. A manager can authorise you.")
            % {"method": method}
        )


def require_approver(user: User, method: Method) -> None:
    if not may_approve(user, method):
        raise PermissionDenied(
            _("You are not authorised to approve %(method)s. A manager can authorise you.")
            % {"method": method}
        )
    if Laboratory.current().demands_totp_of(user):
        raise PermissionDenied(_("Reviewers must use two-step sign-in. Set it up on your account's page."))
