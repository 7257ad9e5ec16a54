"""The charts of the manager's home page, and the lists that they lead to."""

from datetime import date, timedelta

import django_filters
from django import forms
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext_lazy as _

from certificates import columns as certificates
from certificates.models import Certificate
from certificates.pages.certificates import DayFilter
from instruments.register.models import JobItem
from instruments.register.pages import columns
from instruments.register.services.equipment import months_after
from labcal.lab import clock, formats
from labcal.lab.models import User
from labcal.lab.ui.bars import Bar, BarChart
from labcal.lab.ui.forms import DateField
from labcal.lab.ui.lists import ListColumn, ListPage
from labcal.lab.ui.views import Link
from labcal.site import selectors

WEEK, MONTHS, CLASHES_SHOWN = 7, 12, 6
DAY = timedelta(days=1)


def charts(user: User) -> list[BarChart]:
    today = clock.today()
    return [_promises(user, today), _stages(user), _turnaround(user, today), _clashes(user, today)]


def _promises(user: User, today: date) -> BarChart:
    counts, url = selectors.count_by(selectors.in_hand(user), "job__promised_on"), reverse("work")
    late = sum(count for day, count in counts.items() if day and day < today)
    bars = [Bar(_("Late"), late, f"{url}?until={today - DAY}", "bad")]
    for day in (today + n * DAY for n in range(WEEK)):
        label, tone = (_("Today"), "warn") if day == today else (format_date(day, "D"), "")
        bars.append(Bar(label, counts[day], f"{url}?since={day}&until={day}", tone))
    caption = _("Instruments that have not left, by the day that they are promised for.")
    return BarChart(_("Late, and promised this week"), bars, caption, upright=True)


def _stages(user: User) -> BarChart:
    counts = selectors.count_by(selectors.in_hand(user), "state")
    bars = [Bar(each.label, counts[each], f"{reverse('work')}?state={each}") for each in selectors.STAGES]
    return BarChart(_("Work at each stage"), bars, _("Instruments that have not left."))


def _turnaround(user: User, today: date) -> BarChart:
    months = [months_after(today.replace(day=1), n) for n in range(1 - MONTHS, 1)]
    medians = selectors.turnaround_by_month(user, months[0], today)
    bars = [
        Bar(
            format_date(month, "M"),
            medians.get(month),
            f"{reverse('turnaround')}?since={month}&until={months_after(month, 1) - DAY}",
        )
        for month in months
    ]
    caption = _("The median of the days from receipt to certificate, by the month of issue.")
    return BarChart(_("Turnaround"), bars, caption, upright=True)


def _clashes(user: User, today: date) -> BarChart:
    found = selectors.clashes(user, today)
    bars = [
        Bar(
            _clash(each),
            len(each.items),
            f"{reverse('work')}?needs={each.key}",
            "bad" if each.due < today else "warn",
        )
        for each in found[:CLASHES_SHOWN]
    ]
    caption = str(_("Instruments that are promised for after that day, and may need this equipment."))
    if more := len(found[CLASHES_SHOWN:]):
        caption = f"{caption} {_('Not shown, and due later: %(count)d.') % {'count': more}}"
    none = _("No standard or source falls due before the work that is booked.")
    return BarChart(_("Due before booked work"), bars, caption if bars else none)


def _clash(clash: selectors.Clash) -> str:
    return f"{clash.name} · {clash.task} {formats.day(clash.due)}"


class PromiseFilter(django_filters.Filter):
    field_class = DateField


class WorkFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=[(each.value, each.label) for each in selectors.STAGES]
    )
    since = PromiseFilter("job__promised_on", "gte", label=_("Promised from"))
    until = PromiseFilter("job__promised_on", "lte", label=_("Promised until"))
    needs = django_filters.CharFilter(method="needing", widget=forms.HiddenInput)

    def needing(self, rows: QuerySet, _name: str, key: str) -> QuerySet:
        found = selectors.clashes(self.request.user, clock.today())
        return rows.filter(pk__in=[pk for each in found if each.key == key for pk in each.items])


class WorkList(ListPage):
    model = JobItem
    title = _("Work in hand")
    section = "home"
    ordering = (F("job__promised_on").asc(nulls_last=True), "pk")  # type: ignore[assignment]
    select_related = ("job__customer", "instrument", "method")
    search_related = ("instrument", "job", "job__customer")
    filterset_class = WorkFilter
    columns = [*columns.ITEMS, ListColumn(_("Method"), "method"), ListColumn(_("State"), columns.item_state)]
    empty = _("No instrument is at the laboratory now.")

    def queryset(self) -> QuerySet:
        return selectors.in_hand(self.user)

    def actions(self) -> list[Link]:
        return [Link(_("All due dates"), reverse("standards:due"))] if self.request.GET.get("needs") else []


class TurnaroundFilter(django_filters.FilterSet):
    since = DayFilter("issued_on", "gte", label=_("Issued from"))
    until = DayFilter("issued_on", "lte", label=_("Issued until"))


class TurnaroundList(ListPage):
    model = Certificate
    title = _("Turnaround")
    section = "home"
    select_related = ("job", "customer")
    filterset_class = TurnaroundFilter
    columns = [
        certificates.NUMBER,
        certificates.ITEM,
        certificates.CUSTOMER,
        ListColumn(_("Received"), "job.received_on"),
        ListColumn(_("Promised for"), "job.promised_on"),
        certificates.ISSUED,
        ListColumn(_("Days"), lambda each: (each.issued_on - each.job.received_on).days, numeric=True),
    ]
    empty = _("No certificate yet. Each one appears here as soon as it is approved.")

    def queryset(self) -> QuerySet:
        return selectors.first_issues(self.user)
