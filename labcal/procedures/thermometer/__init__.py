"""A thermometer with a display, against a reference in a bath, block or furnace."""

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import StartingMethod

NAME = _("Thermometer by comparison")
METHODS = [
    StartingMethod(
        _("Calibration of digital thermometers in a liquid bath"),
        _(
            "The item and a reference thermometer were immersed side by side in a stirred liquid bath, and "
            "were read in turn at each temperature once it was stable."
        ),
    ),
    StartingMethod(
        _("Calibration of digital thermometers in a dry block"),
        _(
            "The item and a reference thermometer were inserted in the same dry block, and were read in turn "
            "at each temperature once it was stable."
        ),
    ),
]
