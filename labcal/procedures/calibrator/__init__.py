"""A calibrator's RTD and thermocouple outputs and inputs."""

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import StartingMethod

NAME = _("Electrical temperature calibrator")
METHODS = [StartingMethod(_("Calibration of temperature calibrators"), room=("18", "28"))]
