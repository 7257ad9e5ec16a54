"""A bare RTD or thermocouple against a reference, with its own fitted curve."""

from labcal.metrology.phrases import phrase as _

NAME = _("Bare RTD or thermocouple by comparison")
