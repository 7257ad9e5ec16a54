"""The legal verification of a blackbody for ear thermometers (ĐLVN 244:2011)."""

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import StartingMethod

NAME = _("Verification of a blackbody source")
METHODS = [StartingMethod(_("Verification of blackbodies for ear thermometers"))]
