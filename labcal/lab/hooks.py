from django.utils.translation import gettext_lazy as _

from labcal.lab.access import MANAGER
from labcal.lab.ui.hooks import menu

menu("settings", _("Laboratory"), "lab:laboratory", order=10)
menu("settings", _("Methods"), "lab:methods", order=20)
menu("settings", _("Users"), "lab:users", roles=MANAGER, order=30)
