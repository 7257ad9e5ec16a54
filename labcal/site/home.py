from django.utils.translation import gettext_lazy as _

from labcal.lab.access import SIGNED_IN
from labcal.lab.ui.views import Page


class HomePage(Page):
    """Each role's to-do list, made of the panels that the apps put in the "home" slot."""

    roles = SIGNED_IN
    template_name = "site/home.html"
    title = _("Home")
