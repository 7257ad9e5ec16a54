"""An optical pyrometer or infrared thermometer, against a blackbody or a tungsten strip lamp."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from instruments.sessions.fields import Number, Text
from instruments.sessions.procedures import common
from instruments.sessions.procedures.base import LoadedPoint, Procedure
from instruments.sessions.procedures.extra_terms import EXTRA_TERMS
from instruments.sessions.roles import Series


class RadiationThermometer(Procedure):
    quantity = _("Correction")
    setup = (
        common.RESOLUTION,
        Number(
            "wavelength",
            _("Effective wavelength"),
            to="instrument.wavelength",
            unit="µm",
            minimum=0.2,
            maximum=100,
            required=True,
            help=_("For a band of 8 µm to 14 µm, about 10."),
            individual=True,
            group=common.INSTRUMENT,
        ),
        Number(
            "wavelength_half_width",
            _("Effective wavelength is known within ±"),
            to="instrument.wavelength_half_width",
            unit="µm",
            minimum=0,
            maximum=100,
            help=_(
                "It matters if the source's emissivity and the setting differ. Left empty, it adds no term."
            ),
            individual=True,
            group=common.INSTRUMENT,
            since=2,
        ),
        Text(
            "spectral_band",
            _("Spectral band"),
            help=_("Left empty, the certificate does not state it."),
            individual=True,
            printed=True,
            group=common.INSTRUMENT,
        ),
        Number(
            "emissivity",
            _("Emissivity setting"),
            to="instrument.emissivity",
            minimum=0.01,
            maximum=1,
            required=True,
            help=_("As it is set today. 1 for an instrument that has no such setting and assumes none."),
            individual=True,
            group=common.INSTRUMENT,
        ),
        Number(
            "distance", _("Distance to the source"), unit="mm", minimum=0, required=True, group=common.SET_UP
        ),
        Number(
            "aperture",
            _("Aperture of the source"),
            unit="mm",
            positive=True,
            required=True,
            help=_("Its diameter, or the width of a lamp's strip."),
            group=common.SET_UP,
        ),
        common.ACCLIMATISING,
        common.WARM_UP,
        Number(
            "size_of_source",
            _("Size-of-source effect, half-width"),
            to="instrument.size_of_source",
            unit="°C",
            minimum=0,
            required=True,
            help=_("Enter 0 if it is negligible."),
            individual=True,
            group=common.FURTHER_TERMS,
        ),
        common.SHORT_TERM_STABILITY,
        EXTRA_TERMS,
    )
    # The source reflects the room, so how far the room's temperature moves is a term.
    conditions = tuple(replace(field, required=True) for field in common.ENVIRONMENT)
    roles = (
        replace(
            common.REFERENCE,
            help=_("The blackbody's thermometer, a radiation thermometer aimed at it, or the lamp itself."),
        ),
        common.READOUT,
    )
    source_kinds = ("blackbody", "lamp")
    merges_repeats = True
    source_keys = ("emissivity", "emissivity_half_width")
    takes_unit = True
    points_help = _("Rise from the lowest, and return to it: 50 100 300 50.")

    def series(self, loaded: LoadedPoint) -> Sequence[Series]:
        # An emissivity setting can put a right reading far from the nominal.
        instrument = replace(common.display_series(loaded, minimum=4), expected=None)
        return common.reference_series(loaded, minimum=4), instrument


PROCEDURE = RadiationThermometer()
