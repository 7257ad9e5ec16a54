from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Customer, Job
from instruments.standards.models import Calibration, Survey
from labcal.lab.access import MANAGER, SIGNED_IN
from labcal.lab.models import Authorisation, ClockJump, Laboratory, User
from labcal.lab.services.timekeeping import wrong_stretches
from labcal.lab.ui.hooks import menu, panel
from labcal.lab.ui.templating import Context
from labcal.site import services
from labcal.site.pages import duplicates

menu("work", _("Home"), "home", roles=SIGNED_IN, order=0)
menu("tools", _("Converter"), "converter", order=10)
menu("settings", _("Entered twice"), "twins", roles=MANAGER, order=80)
menu("settings", _("Validation"), "validation", roles=MANAGER, order=90)


@panel("home", "site/first_steps.html", order=0)
def first_steps(request: HttpRequest, _subject: None) -> Context | None:
    """What a new laboratory must enter before its first certificate. It goes once all is done."""
    allowed = Authorisation.objects
    authorised = allowed.filter(may_perform=True).exists() and allowed.filter(may_approve=True).exists()
    calibrated, received = Calibration.objects.exists(), Job.objects.exists()
    if authorised and calibrated and received:
        return None
    staffed = all(User.objects.filter(**{role: True}).exists() for role in ("is_technician", "is_reviewer"))
    steps = [
        (_("Invite a technician and a reviewer"), "lab:user-new", staffed, True),
        (_("Add a method, and say who may perform and approve it"), "lab:methods", authorised, True),
        (_("Enter a standard and its calibration"), "standards:standards", calibrated, False),
        (_("Enter a bath or block and its survey"), "standards:sources", Survey.objects.exists(), False),
        (_("Add a customer"), "register:customer-new", Customer.objects.exists(), False),
        (_("Receive the first job"), "register:job-new", received, False),
    ]
    manager = getattr(request.user, "is_manager", False)
    return {
        "lacks_address": manager and not settings.LABCAL_URL,
        "laboratory": Laboratory.current(),
        "steps": [
            (text, reverse(route) if manager or not managers_only else "", done)
            for text, route, done, managers_only in steps
        ],
    }


@panel("home", "site/misdated.html", roles=MANAGER, order=-5)
def misdated_in_force(request: HttpRequest, _subject: None) -> Context | None:
    """It goes once each of them is amended or withdrawn."""
    counts = [(jump, services.documents(jump, in_force=True).count()) for jump in wrong_stretches()]
    return {"counts": left} if (left := [each for each in counts if each[1]]) else None


@panel("clock-jump", "site/misdated_work.html", roles=MANAGER)
def misdated_work(request: HttpRequest, jump: ClockJump) -> Context | None:
    return services.listing(jump) if jump.wrong_events else None


@panel("home", "site/twins_found.html", roles=MANAGER, order=80)
def entered_twice(request: HttpRequest, _subject: None) -> Context | None:
    return {} if duplicates.exist() else None
