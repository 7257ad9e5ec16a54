from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.sessions.models import Plan, Session
from instruments.sessions.plans import plan_of
from labcal.lab import audit
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import User
from labcal.lab.service import refuse, service


@service
def save_plan(*, actor: User, session: Session, name: str) -> Plan:
    """Keep the session's outline under a name. It replaces the method's plan of the same name."""
    require_role(actor, STAFF)
    session.refresh_from_db()
    contents = plan_of(session)
    if not contents["points"]:
        refuse(_("Add the points to be measured."))
    plan = session.method.plans.filter(name=name, retired=False).first() or Plan(
        method=session.method, name=name
    )
    return audit.save(actor, plan, outline=contents, saved_by=actor)


@service
def retire_plan(*, actor: User, plan: Plan) -> Plan:
    require_role(actor, STAFF)
    return audit.save(actor, plan, gettext_noop("retired"), retired=True)
