"""Adding, changing and removing a session's extra terms. `?term=` counts them from 1."""

from functools import cached_property

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.sessions.forms.terms import SessionTermForm
from instruments.sessions.pages.base import SessionForm
from instruments.sessions.procedures.extra_terms import KEY, ExtraTerm, reach_in_words, size_in_words
from instruments.sessions.services.setup import set_up
from instruments.sessions.worksheets.extra_terms import declared_for, terms_of
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.templating import Context


class EditTerms(SessionForm):
    template_name = "bench/terms.html"
    form_class = SessionTermForm
    checks_version = True
    intro = _("For an effect that you know of and the budget lacks. It enlarges U, and corrects no value.")

    @cached_property
    def number(self) -> int | None:
        if "term" not in self.request.GET:
            return None
        number = read_id(self.request.GET["term"])
        if number is None or not 1 <= number <= len(terms_of(self.object)):
            raise Http404
        return number

    @property
    def term(self) -> ExtraTerm | None:
        return terms_of(self.object)[self.number - 1] if self.number else None

    def get_title(self) -> StrOrPromise:
        return self.term["name"] if self.term else _("Extra terms of the budget")

    def context(self) -> Context:
        listed = [] if self.term else terms_of(self.object)
        return {"term": self.term, "terms": [(t, size_in_words(t), reach_in_words(t)) for t in listed]}

    def form_arguments(self) -> dict[str, object]:
        if (declared := declared_for(self.object)) is None:
            raise Http404
        return {"session": self.object, "declared": declared, "term": self.term}

    def perform(self, form: SessionTermForm) -> str:
        terms = list(terms_of(self.object))
        start = self.number - 1 if self.number else len(terms)
        terms[start : start + 1] = [] if form.removing else [form.term()]
        set_up(actor=self.user, session=self.object, values={KEY: terms})
        return reverse("bench:terms", args=[self.object.pk])
