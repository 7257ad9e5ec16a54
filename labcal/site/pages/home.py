from django.utils.translation import gettext_lazy as _

from labcal.lab.access import SIGNED_IN
from labcal.lab.database.search import MAX_QUERY_LENGTH
from labcal.lab.ui.hooks import render_panels
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page


class HomePage(Page):
    """Each role's to-do list, made of the panels that the apps put in the "home" slot."""

    roles = SIGNED_IN
    template_name = "site/home.html"
    title = _("Home")


class SearchPage(Page):
    """Each app puts what it finds in the "search" slot."""

    roles = SIGNED_IN
    template_name = "site/search.html"
    title = _("Search")

    def context(self) -> Context:
        query = self.request.GET.get("q", "").strip()[:MAX_QUERY_LENGTH]
        return {"query": query, "found": render_panels(self.request, "search", query) if query else ""}
