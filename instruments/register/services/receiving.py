"""What a delivery adds to the register: instruments like a known one, and the tolerances that were agreed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.register.models import Equipment
from instruments.register.services.equipment import save_equipment
from labcal.lab.database import names
from labcal.lab.models import User
from labcal.lab.service import refuse, service

# What instruments of one kind have in common. Their numbers, notes and history are their own.
OF_ITS_KIND = (
    *("customer", "description", "maker", "model", "sensor", "unit", "resolution", "range_from", "range_to"),
    *("tolerance", "diameter", "interval_months"),
)


@contextmanager
def naming(subject: object, field: str | None = None) -> Iterator[None]:
    """A refusal of one among many says which."""
    try:
        yield
    except ValidationError as error:
        messages = [f"{subject}: {message}" for message in error.messages]
        raise ValidationError({field: messages} if field else messages) from error


@service
def add_alike(*, actor: User, like: Equipment, serial_numbers: Sequence[str]) -> list[Equipment]:
    like.refresh_from_db()
    values, added = {name: getattr(like, name) for name in OF_ITS_KIND}, []
    own = Equipment.objects.filter(customer=like.customer, retired=False)
    for serial_number in serial_numbers:
        with naming(serial_number[:100], "serial_numbers"):
            # The register would take it for another, if the known one has an asset number too.
            if twins := names.alike(own, serial_number=serial_number, maker=like.maker, model=like.model):
                refuse(_("This is in the register already, as %(name)s.") % {"name": twins[0]})
            added.append(save_equipment(actor=actor, serial_number=serial_number, **values))
    return added


@service
def agree_tolerances(*, actor: User, tolerances: Mapping[Equipment, Mapping[str, str]]) -> None:
    """They go into the register, which every session is checked against."""
    for instrument, tolerance in tolerances.items():
        with naming(instrument, "tolerance"):
            save_equipment(actor=actor, equipment=instrument, tolerance=tolerance)
