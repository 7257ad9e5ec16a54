"""The steps, and how far the laboratory has come. The record says that: no progress is stored."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.register.models import Contact, Equipment, JobItem
from instruments.sessions.models import Session
from instruments.standards.models import Calibration, ScopeRange, Source, StandardFunction, Survey
from instruments.standards.selectors import claims_accreditation
from instruments.standards.services.entries import may_confirm
from labcal.lab import audit
from labcal.lab.access import MANAGER, REVIEWER, STAFF, TECHNICIAN, Role, has_role
from labcal.lab.models import Authorisation, Laboratory, Method, User
from labcal.lab.services.methods import may_approve, may_perform

Entry = Calibration | Survey


@dataclass(frozen=True, slots=True)
class Step:
    """It has no `url` while this user cannot take it, and `note` may then say who can."""

    key: str
    short: str
    title: str
    done: bool
    url: str
    note: str = ""


def steps_for(user: User) -> list[Step]:
    def step(key: str, short: str, title: str, done: bool, roles: Collection[Role] = STAFF) -> Step:
        if has_role(user, roles):
            return Step(key, short, title, done, reverse(f"first-steps:{key}"))
        return Step(key, short, title, done, "", _("A manager does this."))

    described = audit.history(Laboratory.current()).filter(subject_type="lab.laboratory")[1:].exists()
    scoped = ScopeRange.objects.filter(voided_at=None).exists()
    scope = step("scope", _("Scope"), _("Enter your accredited scope"), scoped, MANAGER)
    authorised = _can_issue(*(_authorised(right) for right in ("may_perform", "may_approve")))
    calibrated, surveyed = (model.objects.filter(voided_at=None).exists() for model in (Calibration, Survey))
    reference = step(
        "reference", _("Reference"), _("Enter your reference thermometer and its certificate"), calibrated
    )
    source = step("source", _("Bath"), _("Enter a bath or block and its survey"), surveyed)
    function = StandardFunction.objects.filter(retired=False, standard__equipment__retired=False).first()
    known = Contact.objects.exists() and Equipment.objects.exclude(customer=None).exists()
    return [
        step(
            "laboratory",
            _("Laboratory"),
            _("Describe the laboratory and its accreditation"),
            described or Method.objects.exists(),
            MANAGER,
        ),
        *([scope] if claims_accreditation() else []),
        step("people", _("People"), _("Invite a technician and a reviewer"), not lack_of_people(), MANAGER),
        step(
            "method",
            _("Method"),
            _("Add a method, and say who may perform and approve it"),
            authorised,
            MANAGER,
        ),
        _resumed(reference, "standards:calibration-add", function),
        _resumed(source, "standards:survey-add", Source.objects.filter(equipment__retired=False).first()),
        _confirming(user, entered=calibrated and surveyed),
        step(
            "customer",
            _("Customer"),
            _("Add a customer and their instrument"),
            known or JobItem.objects.exists(),
        ),
        *_working(user, ready=authorised and calibrated and not waiting_entries()),
    ]


def next_step(steps: list[Step], after: str = "") -> Step | None:
    """Of those that follow `after`, the first that is still open to their user."""
    start = next((n + 1 for n, each in enumerate(steps) if each.key == after), 0)
    return next((each for each in steps[start:] if each.url and not each.done), None)


def waiting_entries() -> list[Entry]:
    waiting = {"confirmed_at": None, "voided_at": None}
    return [*Calibration.objects.filter(**waiting), *Survey.objects.filter(**waiting)]


def lack_of_people() -> str:
    """Why the staff as they are could never issue a certificate, or "" if they could."""
    technicians, reviewers = (set(_staff(role)) for role in (Role.TECHNICIAN, Role.REVIEWER))
    if _can_issue({0: technicians}, {0: reviewers}):
        return ""
    if Laboratory.current().second_person and len({*technicians, *reviewers, *_staff(Role.MANAGER)}) < 2:
        return _(
            "Nobody else could confirm your entries or approve your work. Invite a colleague, or say that "
            "you run this laboratory alone."
        )
    if not technicians:
        return _("Nobody is a technician, so nobody could take readings.")
    if not reviewers:
        return _("Nobody is a reviewer, so nobody could approve a certificate.")
    return _("Your only reviewer is also your only technician, and nobody may approve their own work.")


def lack_of_authority() -> str:
    performers, approvers = _authorised("may_perform"), _authorised("may_approve")
    if not Method.objects.filter(retired=False).exists() or _can_issue(performers, approvers):
        return ""
    if not performers:
        return _("Nobody may perform a method yet. A manager edits the method to authorise them.")
    return _(
        "Nobody else may approve the technician's work. A manager edits the method to authorise a reviewer."
    )


def _staff(role: Role) -> QuerySet:
    return User.objects.filter(is_active=True, **{f"is_{role}": True}).values_list("pk", flat=True)


def _authorised(right: str) -> dict[int, set[int]]:
    """The users who have that right and its role, by method."""
    role = Role.TECHNICIAN if right == "may_perform" else Role.REVIEWER
    granted = Authorisation.objects.filter(method__retired=False, user__in=_staff(role), **{right: True})
    found: dict[int, set[int]] = {}
    for method, user in granted.values_list("method", "user"):
        found.setdefault(method, set()).add(user)
    return found


def _can_issue(performers: dict[int, set[int]], approvers: dict[int, set[int]]) -> bool:
    needed = 2 if Laboratory.current().second_person else 1
    return any(
        doing and approvers.get(method) and len(doing | approvers[method]) >= needed
        for method, doing in performers.items()
    )


def _resumed(step: Step, route: str, equipment: StandardFunction | Source | None) -> Step:
    """Equipment that is there already, as after its entry was voided, needs only the entry."""
    return replace(step, url=reverse(route, args=[equipment.pk])) if equipment else step


def _confirming(user: User, *, entered: bool) -> Step:
    waiting = waiting_entries()
    may = any(may_confirm(user, entry) for entry in waiting)
    return Step(
        "confirm",
        _("Confirm"),
        _("Confirm the certificate and the survey"),
        entered and not waiting,
        reverse("first-steps:confirm") if may else "",
        _("A colleague does this, from their own home page.") if waiting and not may else "",
    )


def _working(user: User, *, ready: bool) -> list[Step]:
    """These lead to the pages of every day."""
    instrument = Equipment.objects.exclude(customer=None).filter(retired=False).order_by("pk").last()
    item = JobItem.objects.filter(state=JobItem.State.RECEIVED).order_by("pk").first()
    draft, submitted = (
        Session.objects.filter(state=state).order_by("pk").first()
        for state in (Session.State.DRAFT, Session.State.SUBMITTED)
    )
    receive = bench = review = ""
    if instrument:
        receive = (
            f"{reverse('register:job-new')}?customer={instrument.customer_id}&instrument={instrument.pk}"
        )
    if draft and may_perform(user, draft.method):
        bench = draft.get_absolute_url()
    elif item and ready and has_role(user, TECHNICIAN):
        bench = f"{reverse('bench:start')}?item={item.pk}"
    if submitted and may_approve(user, submitted.method):
        review = reverse("certificates:review", args=[submitted.pk])
    technician = "" if has_role(user, TECHNICIAN) else _("A technician does this.")
    reviewer = "" if has_role(user, REVIEWER) else _("A reviewer does this.")
    return [
        Step("receive", _("Receive"), _("Receive the first job"), JobItem.objects.exists(), receive),
        Step("calibrate", _("Calibrate"), _("Calibrate the instrument"), bool(submitted), bench, technician),
        Step("approve", _("Approve"), _("Approve the first certificate"), False, review, reviewer),
    ]
