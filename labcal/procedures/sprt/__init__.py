"""A standard platinum resistance thermometer in the fixed-point cells of ITS-90."""

from labcal.metrology.phrases import phrase as _

NAME = _("SPRT at fixed points")
