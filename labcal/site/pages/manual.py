from functools import cached_property

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from labcal.lab.access import SIGNED_IN
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page
from labcal.site.manual import chapters


class ContentsPage(Page):
    roles = SIGNED_IN
    template_name = "site/manual.html"
    title = _("The manual")

    def context(self) -> Context:
        return {"html": chapters.contents(), "unlisted": chapters.unlisted()}


class ChapterPage(Page):
    roles = SIGNED_IN
    template_name = "site/manual.html"

    @cached_property
    def text(self) -> chapters.Text:
        if chapter := chapters.chapters().get(self.kwargs["name"]):
            return chapters.text_of(chapter)
        raise Http404

    def get_title(self) -> str:
        return self.text.title or self.kwargs["name"]

    def context(self) -> Context:
        parts = [each for each in self.text.headings if each.level == 2]
        return {"html": self.text.html, "parts": parts, "is_chapter": True}
