"""Whether the equipment that a session names is still what its role needs, and was not retired."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.register.models import Equipment
from instruments.sessions.concerns import Concern, blocker, warning
from instruments.sessions.crosschecks.standards import unsound
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.readiness import conditions_url
from instruments.sessions.roles import Role
from instruments.sessions.worksheets.reference_data import ReferenceData
from instruments.standards import blocks, selectors
from instruments.standards.models import Source, Standard, StandardFunction
from labcal.lab import formats
from labcal.lab.ui.views import Link


@crosscheck
def fit_for_use(evaluation: Evaluation) -> Iterator[Concern]:
    """The register can change after a standard was chosen, and a plan or a run can be old."""
    seen: set[object] = set()
    for loaded in evaluation.points:
        conditions = loaded.conditions
        for role in loaded.procedure.roles_at(loaded):
            if (function := loaded.functions.get(role.key)) and (conditions, role.key) not in seen:
                seen.add((conditions, role.key))
                yield from _retired(loaded, function, function, function.standard.equipment)
                yield from _of_role(loaded, role, function)
        if conditions not in seen:
            seen.add(conditions)
            if conditions.source:
                yield from _retired(loaded, conditions.source, conditions.source.equipment)
            if conditions.monitor:
                yield from _retired(loaded, conditions.monitor, conditions.monitor.equipment)
            if conditions.source and conditions.source.kind not in loaded.procedure.source_kinds:
                yield _misfit(loaded, conditions.source, _("Source"))


def _retired(
    loaded: LoadedPoint, named: StandardFunction | Standard | Source, *rows: StandardFunction | Equipment
) -> Iterator[Concern]:
    day, amending = loaded.conditions.date, loaded.session.amendment_reason
    since = min((selectors.retired_on(row) for row in rows if row.retired), default=date.max)
    if since > day or (amending and since == day):
        return
    message = _("%(name)s was retired on %(date)s.") % {"name": named, "date": formats.day(since)}
    if since == day or amending:
        remedy = _("Make sure that it was in order when the readings were taken.")
        yield warning("standard-in-doubt", message, remedy, *_links(loaded, named))
    else:
        remedy = _("Choose the equipment that was really used, or bring this back into use.")
        yield blocker("equipment-retired", message, remedy, *_links(loaded, named))


def _of_role(loaded: LoadedPoint, role: Role, function: StandardFunction) -> Iterator[Concern]:
    if not loaded.session.keeps_basis:
        yield from _as_registered(loaded, role, function)
    if role.key != "reference" or loaded.session.method_version == 1:
        return
    names, keys = {"name": function}, ReferenceData(loaded.session).reference_keys(function)
    if keys != blocks.reference_keys(function):
        message = _("The register's figures for the optics or wire of %(name)s have changed since.") % names
        yield unsound(loaded.session, "wrong-standard", message, "", _edit(function))
    elif function.is_radiation_thermometer and "emissivity" in loaded.procedure.source_keys and not keys:
        message = _("%(name)s is a radiation thermometer, and its wavelength is not known.") % names
        remedy = _("Enter its wavelength, and its emissivity setting if that is not 1.")
        yield blocker("reference-wavelength-unknown", message, remedy, _edit(function))


def _as_registered(loaded: LoadedPoint, role: Role, function: StandardFunction) -> Iterator[Concern]:
    names, edit = {"name": function}, _edit(function)
    if not role.fits(function):
        yield _misfit(loaded, function, role.label)
    elif objection := role.objection(function):
        yield blocker("wrong-standard", *objection, edit)
    elif role.key != "reference":
        return
    elif function.is_radiation_thermometer and "emissivity" not in loaded.procedure.source_keys:
        message = _("%(name)s is a radiation thermometer, but this method allows for no emissivity.") % names
        remedy = _("Choose a contact thermometer, unless it looked into a black cavity.")
        yield warning("standard-in-doubt", message, remedy, *_links(loaded, function))
    elif function.stray_figures:
        message = _("%(name)s has figures that belong to another kind of thermometer.") % names
        remedy = _("Correct the standard's kind or sensor, or clear those figures.")
        yield blocker("wrong-standard", message, remedy, edit)


def _misfit(loaded: LoadedPoint, named: StandardFunction | Source, role: object) -> Concern:
    message = _("As it is registered now, %(name)s cannot serve as “%(role)s”.") % {
        "name": named,
        "role": role,
    }
    remedy = _("Correct the register, or choose the equipment that was really used.")
    return blocker("wrong-standard", message, remedy, *_links(loaded, named))


def _edit(function: StandardFunction) -> Link:
    return Link(str(function), reverse("standards:function-edit", args=[function.pk]))


def _links(loaded: LoadedPoint, named: StandardFunction | Standard | Source) -> list[Link]:
    another = Link(_("Standards, source and room"), conditions_url(loaded.session, loaded.conditions))
    return [Link(str(named), named.get_absolute_url()), another]
