"""Whether the equipment that a session names is still what its role needs, and was not retired."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.register.models import Equipment
from instruments.sessions.basis import Basis
from instruments.sessions.crosschecks import Concern, blocker, crosscheck, warning
from instruments.sessions.crosschecks.standards import unsound
from instruments.sessions.declaration import Role
from instruments.sessions.places import Place
from instruments.sessions.readiness import conditions_url
from instruments.standards import blocks, selectors
from instruments.standards.models import Source, Standard, StandardFunction
from labcal.lab import formats
from labcal.lab.ui.views import Link

if TYPE_CHECKING:
    from instruments.sessions.evaluation import Evaluation


@crosscheck
def fit_for_use(evaluation: "Evaluation") -> Iterator[Concern]:
    """The register can change after a standard was chosen, and a plan or a run can be old."""
    seen: set[object] = set()
    for place in evaluation.places:
        conditions = place.conditions
        for role in place.procedure.roles_at(place):
            if (function := place.functions.get(role.key)) and (conditions, role.key) not in seen:
                seen.add((conditions, role.key))
                yield from _retired(place, function, function, function.standard.equipment)
                yield from _of_role(place, role, function)
        if conditions not in seen:
            seen.add(conditions)
            if conditions.source:
                yield from _retired(place, conditions.source, conditions.source.equipment)
            if conditions.monitor:
                yield from _retired(place, conditions.monitor, conditions.monitor.equipment)
            if conditions.source and conditions.source.kind not in place.procedure.source_kinds:
                yield _misfit(place, conditions.source, _("Source"))


def _retired(
    place: Place, named: StandardFunction | Standard | Source, *rows: StandardFunction | Equipment
) -> Iterator[Concern]:
    day, amending = place.conditions.date, place.session.amendment_reason
    since = min((selectors.retired_on(row) for row in rows if row.retired), default=date.max)
    if since > day or (amending and since == day):
        return
    message = _("%(name)s was retired on %(date)s.") % {"name": named, "date": formats.day(since)}
    if since == day or amending:
        remedy = _("Make sure that it was in order when the readings were taken.")
        yield warning("standard-in-doubt", message, remedy, *_links(place, named))
    else:
        remedy = _("Choose the equipment that was really used, or bring this back into use.")
        yield blocker("equipment-retired", message, remedy, *_links(place, named))


def _of_role(place: Place, role: Role, function: StandardFunction) -> Iterator[Concern]:
    if not place.session.keeps_basis:
        yield from _as_registered(place, role, function)
    if role.key != "reference" or place.session.method_version == 1:
        return
    names, keys = {"name": function}, Basis(place.session).reference_keys(function)
    if keys != blocks.reference_keys(function):
        message = _("The register's figures for the optics or wire of %(name)s have changed since.") % names
        yield unsound(place.session, "wrong-standard", message, "", _edit(function))
    elif function.is_radiation_thermometer and "emissivity" in place.procedure.source_keys and not keys:
        message = _("%(name)s is a radiation thermometer, and its wavelength is not known.") % names
        remedy = _("Enter its wavelength, and its emissivity setting if that is not 1.")
        yield blocker("reference-wavelength-unknown", message, remedy, _edit(function))


def _as_registered(place: Place, role: Role, function: StandardFunction) -> Iterator[Concern]:
    names, edit = {"name": function}, _edit(function)
    if not _fits(role, function):
        yield _misfit(place, function, role.label)
    elif role.key == "radiation" and Decimal(function.emissivity_setting or 1) != 1:
        message = _("%(name)s is registered with an emissivity setting other than 1.") % names
        remedy = _("Set it to 1, repeat its readings, and correct the register.")
        yield blocker("wrong-standard", message, remedy, edit)
    elif role.key != "reference":
        return
    elif function.is_radiation_thermometer and "emissivity" not in place.procedure.source_keys:
        message = _("%(name)s is a radiation thermometer, but this method allows for no emissivity.") % names
        remedy = _("Choose a contact thermometer, unless it looked into a black cavity.")
        yield warning("standard-in-doubt", message, remedy, *_links(place, function))
    elif function.stray_figures:
        message = _("%(name)s has figures that belong to another kind of thermometer.") % names
        remedy = _("Correct the standard's kind or sensor, or clear those figures.")
        yield blocker("wrong-standard", message, remedy, edit)


def _fits(role: Role, function: StandardFunction) -> bool:
    """A role of a procedure's own class decides for itself what it offers."""
    standard = function.standard
    return type(role).offered is not Role.offered or (
        selectors.can_serve(function, role.key)
        and standard.kind in (role.kinds or [standard.kind])
        and function.unit in (role.units or [function.unit])
        and re.search(role.sensors, standard.equipment.sensor) is not None
    )


def _misfit(place: Place, named: StandardFunction | Source, role: object) -> Concern:
    message = _("As it is registered now, %(name)s cannot serve as “%(role)s”.") % {
        "name": named,
        "role": role,
    }
    remedy = _("Correct the register, or choose the equipment that was really used.")
    return blocker("wrong-standard", message, remedy, *_links(place, named))


def _edit(function: StandardFunction) -> Link:
    return Link(str(function), reverse("standards:function-edit", args=[function.pk]))


def _links(place: Place, named: StandardFunction | Standard | Source) -> list[Link]:
    another = Link(_("Standards, source and room"), conditions_url(place.session, place.conditions))
    return [Link(str(named), named.get_absolute_url()), another]
