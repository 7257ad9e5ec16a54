"""Numbers from a counter row: no gap and no duplicate."""

import re

from django.utils.translation import gettext as _

from labcal.lab import audit, clock
from labcal.lab.access import MANAGER, require_role
from labcal.lab.formats import BUDDHIST_ERA_OFFSET
from labcal.lab.models import IssuedNumber, NumberSeries, User
from labcal.lab.service import refuse, service

DEFAULT_PATTERNS = {
    "job": "J-{year}-{number:4}",
    "certificate": "C-{year}-{number:4}",
    "verification-record": "VR-{year}-{number:4}",
    "verification-certificate": "VC-{year}-{number:4}",
    "stamp": "S-{year}-{number:4}",
}
PLACEHOLDER = re.compile(r"\{(year|yy|be|number)(?::0?([1-9]))?\}")


def spell(pattern: str, *, year: int, count: int) -> str:
    values = {"year": year, "yy": f"{year % 100:02}", "be": year + BUDDHIST_ERA_OFFSET, "number": count}
    return PLACEHOLDER.sub(lambda found: str(values[found[1]]).zfill(int(found[2] or 0)), pattern)


def next_count(series: NumberSeries) -> int:
    return 1 if series.restart_yearly and clock.today().year > series.year else series.next_number


def upcoming(series: NumberSeries) -> str:
    return spell(series.pattern, year=clock.today().year, count=next_count(series))


@service
def take_number(*, actor: User, key: str) -> str:
    """Call it inside the service that uses the number: if that fails, the number is not spent."""
    series = NumberSeries.objects.get(key=key)
    year, count, text = clock.today().year, next_count(series), upcoming(series)
    if IssuedNumber.objects.filter(text=text).exists():
        refuse(
            _("The number %(number)s was given before. A manager must change the numbering.")
            % {"number": text}
        )
    audit.save(actor, IssuedNumber(series=series, year=year, count=count, text=text))
    audit.save(actor, series, next_number=count + 1, year=year)
    return text


@service
def change_series(
    *, actor: User, series: NumberSeries, pattern: str, next_number: int, restart_yearly: bool
) -> NumberSeries:
    require_role(actor, MANAGER)
    series.refresh_from_db()
    used = {name for name, _width in PLACEHOLDER.findall(pattern)}
    if "number" not in used or re.search(r"[{}]", PLACEHOLDER.sub("", pattern)):
        refuse(_("The pattern needs {number}, and may also hold {year}, {yy} or {be}."), "pattern")
    if restart_yearly and used == {"number"}:
        refuse(_("A count that starts again each year needs the year in its pattern."), "pattern")
    if NumberSeries.objects.exclude(pk=series.pk).filter(pattern=pattern).exists():
        refuse(_("Another series has this pattern."), "pattern")
    if next_number < 1:
        refuse(_("Numbers start at 1 or above."), "next_number")
    if series.issued.exists() and next_number != next_count(series):
        refuse(
            _("Numbers of this series have been given, so the next must be %(number)d: there may be no gap.")
            % {"number": next_count(series)},
            "next_number",
        )
    year = clock.today().year
    return audit.save(
        actor, series, pattern=pattern, next_number=next_number, restart_yearly=restart_yearly, year=year
    )
