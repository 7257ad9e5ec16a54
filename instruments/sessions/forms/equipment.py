from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.sessions import selectors
from instruments.sessions.models import Session, Visit
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.selectors.equipment import SOURCE, Equipment, EquipmentChoices, Proposal
from labcal.lab.ui.forms import Form


class EquipmentForm(Form):
    """A row for each point, with its source and standards as they are proposed."""

    def __init__(self, *args: Any, session: Session, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = EquipmentChoices(session)
        self.proposals = choices.proposals
        visits = {loaded.visit.pk for loaded in choices.points}
        sharing = dict.fromkeys(each.session for each in choices.everyones if each.visit.pk in visits)
        self.instruments = [each.instrument.identity or each.number for each in sharing]
        self.labels = {SOURCE: _("Bath or other source"), **{role.key: role.label for role in choices.roles}}
        self.needed = {SOURCE, *(role.key for role in choices.roles if role.required)}
        self.locked = selectors.lockers([loaded.visit for loaded in choices.points])
        self.offered: dict[str, dict[str, Equipment]] = {}
        for number, (loaded, row) in enumerate(self.proposals, 1):
            for key, proposal in row.items():
                words = {each.equipment: str(each) for each in choices.candidates[key]}
                if proposal.present:  # It stays on offer after it is retired.
                    words.setdefault(proposal.present, str(proposal.present))
                name, is_locked = _name(loaded, key), loaded.visit.pk in self.locked
                first = proposal.present if is_locked else proposal.chosen
                self.offered[name] = {str(each.pk): each for each in words}
                self.fields[name] = forms.ChoiceField(
                    choices=[("", "—"), *((each.pk, text) for each, text in words.items())],
                    required=False,
                    disabled=is_locked,
                    initial=first and first.pk,
                    widget=forms.Select({"aria-label": f"{self.labels[key]}: {number}. {loaded.title}"}),
                )

    def rows(self) -> Iterator[tuple[LoadedPoint, list[tuple[forms.BoundField, object]]]]:
        for loaded, row in self.proposals:
            yield loaded, [(self[_name(loaded, key)], self._note(key, each)) for key, each in row.items()]

    def lacks_any(self) -> bool:
        return any(not row[key].serving for _loaded, row in self.proposals for key in self.needed)

    def _note(self, key: str, proposal: Proposal) -> object:
        if not proposal.serving and key in self.needed:
            return _("None in the register is in order for this point.")
        if proposal.chosen and proposal.chosen not in proposal.serving:
            return _("This is not in order for this point. If it was used, measure again with another.")
        if proposal.present and proposal.present != proposal.chosen:
            return _("In place of %(name)s, which cannot serve here.") % {"name": proposal.present}
        return ""

    def choices(self) -> dict[Visit, dict[str, Equipment | None]]:
        def chosen(name: str) -> Equipment | None:
            return self.offered[name].get(self.cleaned_data[name])

        return {
            loaded.visit: {key: chosen(_name(loaded, key)) for key in row}
            for loaded, row in self.proposals
            # A point that was added after the form was opened has no answer in it.
            if _name(loaded, SOURCE) in self.data
        }


def _name(loaded: LoadedPoint, key: str) -> str:
    return f"visit{loaded.visit.pk}-{key}"
