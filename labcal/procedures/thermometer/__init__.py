"""A thermometer with a display, against a reference in a bath, block or furnace."""

from labcal.metrology.phrases import phrase as _

NAME = _("Thermometer by comparison")
