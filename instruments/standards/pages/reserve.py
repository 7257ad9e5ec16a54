"""A manager's choice between a calibration and the wider one before it."""

from django.utils.translation import gettext_lazy as _

from instruments.standards.models import Calibration
from instruments.standards.pages.entries import ActionPage
from instruments.standards.services.calibrations import hold_in_reserve, put_in_force
from labcal.lab.access import MANAGER
from labcal.lab.ui.forms import ReasonForm


class ChoicePage(ActionPage):
    model = Calibration
    roles = MANAGER
    form_class = ReasonForm


class ReservePage(ChoicePage):
    services = {Calibration: hold_in_reserve}
    title = _("Keep the wider calibration in force")
    intro = _("This one is held in reserve, and takes over when the wider one is due.")


class PutInForcePage(ChoicePage):
    services = {Calibration: put_in_force}
    title = _("Put this calibration in force")
    intro = _("From its own day on, the standard can then be used only over the range that it covers.")
