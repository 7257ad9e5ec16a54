"""A pyrometer or infrared thermometer, against a blackbody or a strip lamp."""

from labcal.metrology.phrases import phrase as _

NAME = _("Radiation thermometer")
