"""A pyrometer or infrared thermometer, against a blackbody or a strip lamp."""

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import StartingMethod

NAME = _("Radiation thermometer")
METHODS = [StartingMethod(_("Calibration of radiation thermometers"))]
