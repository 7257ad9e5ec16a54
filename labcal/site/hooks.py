from django.utils.translation import gettext_lazy as _

from labcal.lab.access import SIGNED_IN
from labcal.lab.ui.hooks import menu

menu("work", _("Home"), "home", roles=SIGNED_IN, order=0)
