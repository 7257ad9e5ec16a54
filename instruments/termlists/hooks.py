from django.utils.translation import gettext_lazy as _

from labcal.lab.ui.hooks import menu

menu("tools", _("Budget templates"), "termlists:term-lists", order=20)
