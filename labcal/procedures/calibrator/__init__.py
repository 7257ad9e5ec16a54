"""A calibrator's RTD and thermocouple outputs and inputs."""

from labcal.metrology.phrases import phrase as _

NAME = _("Electrical temperature calibrator")
