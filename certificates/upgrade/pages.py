"""The manager's list of the certificates in force that the present rules would treat otherwise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Prefetch, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from certificates.models import Amendment
from certificates.upgrade import differences, selectors, services
from certificates.upgrade.forms import DecisionForm, ReferenceForm
from certificates.upgrade.models import Assessment, Decision
from certificates.upgrade.recomputing import message_of
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.standards.models import StandardFunction
from labcal.lab.access import MANAGER
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.paging import PAGE_ROWS, page_of
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import FormPage, Page

Outcome = Assessment.Outcome
SECTION = "certificates:certificates"
DECIDED = "decided"
MOST_ROWS = 30
TABS: dict[str, tuple[StrOrPromise, StrOrPromise]] = {
    Outcome.CHANGES: (
        Outcome.CHANGES.label,
        _("From the same readings, these would now get other numbers or another verdict, or be blocked."),
    ),
    Outcome.UNKNOWN: (
        Outcome.UNKNOWN.label,
        _("These are recomputed once the register says what their reference was."),
    ),
    Outcome.WARNED: (
        Outcome.WARNED.label,
        _("The numbers of these stay the same, but a reviewer would now be warned about them."),
    ),
    Outcome.UNREADABLE: (
        Outcome.UNREADABLE.label,
        _("The numbers of these stay the same. An amendment gives a copy that any reader shows."),
    ),
    Outcome.LACKS: (
        Outcome.LACKS.label,
        _("These left out an input that is now required. If it was negligible, their numbers stand."),
    ),
    DECIDED: (_("No action needed"), _("A manager has recorded that these can stand as they are.")),
}


class Tab(NamedTuple):
    key: str
    label: StrOrPromise
    still_open: int | None


def tabs(counts: Mapping[str, int]) -> list[Tab]:
    return [
        Tab(key, label, None if key == DECIDED else counts.get(key, 0))
        for key, (label, _intro) in TABS.items()
    ]


@dataclass(frozen=True)
class ListedCertificate:
    """An assessment as a page shows it."""

    assessment: Assessment

    @property
    def rows(self) -> list[differences.Shown]:
        return [differences.shown(each) for each in self.assessment.differences[:MOST_ROWS]]

    @property
    def more_rows(self) -> int:
        return max(0, len(self.assessment.differences) - MOST_ROWS)

    @property
    def remarks(self) -> list[dict[str, object]]:
        return [{**remark, "message": message_of(remark)} for remark in self.assessment.remarks]

    @cached_property
    def decision(self) -> Decision | None:
        return selectors.decision_on(self.assessment)

    @property
    def amendment(self) -> Amendment | None:
        amendments = self.assessment.certificate.approval.amendments.all()
        return next((each for each in amendments if each.state == Amendment.State.OPEN), None)

    @property
    def can_be_decided(self) -> bool:
        return self.assessment.outcome not in services.UNSETTLED and not self.decision


def with_certificates(rows: QuerySet[Assessment]) -> QuerySet[Assessment]:
    decisions = Prefetch("certificate__decisions", Decision.objects.select_related("decided_by"))
    related = (
        "certificate__customer",
        "certificate__instrument__standard",
        "certificate__approval__amendments",
    )
    return rows.prefetch_related(*related, decisions).order_by("-pk")


class ListPage(Page):
    template_name = "upgrade/list.html"
    section = SECTION

    def get_title(self) -> str:
        return _("Certificates under version %(version)d of the rules") % {"version": METHOD_VERSION}

    def context(self) -> Context:
        counts = selectors.open_counts(self.user)
        first = next((key for key in TABS if counts.get(key)), Outcome.CHANGES)
        shown = asked if (asked := self.request.GET.get("show", "")) in TABS else first
        if shown == DECIDED:
            rows = selectors.listed(self.user).filter(selectors.DECIDED)
        else:
            rows = selectors.still_open(self.user).filter(outcome=shown)
        page = page_of(with_certificates(rows), self.request)
        entries = [ListedCertificate(each) for each in page.rows]
        return {
            "tabs": tabs(counts),
            "shown": shown,
            "intro": TABS[shown][1],
            "page": page,
            "entries": entries,
            "undecided": [each.assessment.certificate_id for each in entries if each.can_be_decided],
            "pending": counts.get(Outcome.PENDING),
            "questions": selectors.in_question(self.user) if counts.get(Outcome.UNKNOWN) else [],
        }


class NoActionPage(FormPage):
    """For each `?certificate=`, up to a page of the list."""

    roles = MANAGER
    template_name = "upgrade/no_action.html"
    section = SECTION
    form_class = DecisionForm
    title = _("Record that no action is needed")
    intro = _("Say why these can stand as they were issued. It is kept in the history of each.")
    submit_label = _("Record it")
    done = _("The decision is recorded.")

    @cached_property
    def assessments(self) -> list[Assessment]:
        ids = [read_id(text) or 0 for text in self.request.GET.getlist("certificate")[:PAGE_ROWS]]
        rows = (
            selectors.still_open(self.user)
            .filter(certificate__in=ids)
            .exclude(outcome__in=services.UNSETTLED)
        )
        return list(with_certificates(rows))

    def form_arguments(self) -> dict[str, object]:
        return {"initial": {"read": [f"{each.certificate_id}:{each.digest}" for each in self.assessments]}}

    def context(self) -> Context:
        return {"entries": [ListedCertificate(each) for each in self.assessments]}

    def cancel_url(self) -> str:
        return reverse("upgrade:list") + "".join(f"?show={each.outcome}" for each in self.assessments[:1])

    def perform(self, form: DecisionForm) -> str:
        back = self.cancel_url()
        services.decide_no_action(
            actor=self.user, seen=form.cleaned_data["read"], reason=form.cleaned_data["reason"]
        )
        return back


class ReferencePage(FormPage):
    roles = MANAGER
    model = StandardFunction
    section = SECTION
    form_class = ReferenceForm
    intro = _("Your answer is entered in the register, and the certificates that it served are recomputed.")
    done = _("Saved. Its certificates are being recomputed.")

    def get_title(self) -> str:
        return _("What is %(name)s?") % {"name": self.object}

    def form_arguments(self) -> dict[str, object]:
        return {
            "initial": {name: getattr(self.object, name) for name in ("wavelength", "emissivity_setting")}
        }

    def cancel_url(self) -> str:
        return reverse("upgrade:list")

    def perform(self, form: ReferenceForm) -> str:
        services.describe_reference(actor=self.user, function=self.object, **form.cleaned_data)
        return self.cancel_url()
