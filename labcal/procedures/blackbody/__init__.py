"""The legal verification of a blackbody for ear thermometers (ĐLVN 244:2011)."""

from labcal.metrology.phrases import phrase as _

NAME = _("Verification of a blackbody source")
