from django.utils.translation import gettext_lazy as _

from labcal.lab.ui.hooks import menu

menu("tools", _("Term lists"), "termlists:term-lists", order=20)
