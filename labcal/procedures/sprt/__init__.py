"""A standard platinum resistance thermometer in the fixed-point cells of ITS-90."""

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import StartingMethod

NAME = _("SPRT at fixed points")
METHODS = [StartingMethod(_("Calibration of SPRTs at fixed points"), room=("18", "28"))]
