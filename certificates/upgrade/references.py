"""What an earlier worksheet does not say of its reference, and the register does."""

from typing import TypedDict

from django.db.models import QuerySet

from certificates.models import StandardUse
from certificates.upgrade.models import Assessment, KnownReference
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.standards import blocks
from instruments.standards.models import Standard, StandardFunction
from labcal.lab.service import writing
from labcal.metrology import PROCEDURES
from labcal.metrology.worksheet.data import JsonObject

ROLE = "reference"


def is_optical(procedure: str) -> bool:
    """Whether its reference may have been a radiation thermometer, which changes the arithmetic."""
    return procedure in PROCEDURES and PROCEDURES[procedure].calculation.Sheet.takes_radiation_reference


class Nature(TypedDict):
    # What the present rules add to its block of a worksheet.
    keys: JsonObject
    # What the register leaves open: "wavelength", "kind" or nothing.
    unknown: str


def nature_of(function: StandardFunction) -> Nature:
    standard, unknown = function.standard, ""
    if function.is_radiation_thermometer and not function.wavelength:
        unknown = "wavelength"
    # This kind is the default, and under version 1 nothing depended on choosing another.
    elif (
        standard.kind == Standard.Kind.THERMOMETER and function.unit == "°C" and not standard.equipment.sensor
    ):
        unknown = "kind"
    return Nature(keys=blocks.reference_keys(function), unknown=unknown)


def functions() -> QuerySet[StandardFunction]:
    return StandardFunction.objects.select_related("standard__equipment")


def known() -> dict[int, Nature]:
    """By the function's id, as the assessments take them."""
    return dict(KnownReference.objects.values_list("function", "nature"))


def take_up_changes() -> None:
    """Have the documents assessed again whose reference the register now describes otherwise."""
    if not (Assessment.objects.exists() and _changed()):
        return
    with writing():
        changed = _changed()
        for pk, nature in changed.items():
            KnownReference.objects.update_or_create(function_id=pk, defaults={"nature": nature})
        served = StandardUse.objects.filter(function__in=changed, role=ROLE).values("certificate")
        stale = Assessment.objects.filter(method_version=METHOD_VERSION, certificate__in=served)
        stale.exclude(outcome=Assessment.Outcome.PENDING).update(outcome=Assessment.Outcome.PENDING)


def _changed() -> dict[int, Nature]:
    before = known()
    return {each.pk: now for each in functions() if (now := nature_of(each)) != before.get(each.pk)}
