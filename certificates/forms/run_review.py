from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.forms.review import PasswordForm
from certificates.review import Review
from certificates.services.approving import Seen
from instruments.sessions.models import Session
from labcal.lab.ui.forms import Form

APPROVE, RETURN, LEAVE = "approve", "return", "leave"


class DecisionForm(Form):
    """One session's row, with what the reviewer was shown of it."""

    decision = forms.ChoiceField(
        choices={APPROVE: _("Approve"), RETURN: _("Return"), LEAVE: _("Decide later")}
    )
    comment = forms.CharField(
        label=_("What must be put right"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2, "data-shown-for": f"decision={RETURN}"}),
    )
    version = forms.IntegerField(widget=forms.HiddenInput)
    worksheet_hash = forms.CharField(widget=forms.HiddenInput, max_length=64)
    particulars_hash = forms.CharField(widget=forms.HiddenInput, max_length=64)
    # The codes that the page showed. Approval checks the ticks against the real ones.
    warnings = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any = None, *, session: Session, signable: bool = True, **kwargs: Any) -> None:
        super().__init__(data, prefix=session.number, **kwargs)
        decision: Any = self.fields["decision"]
        decision.widget.attrs["aria-label"] = _("Decision on %(name)s") % {"name": session.instrument}
        decision.initial = APPROVE if signable else LEAVE
        decision.choices = [each for each in decision.choices if signable or each[0] != APPROVE]

    @staticmethod
    def shown(review: Review) -> dict[str, object]:
        return {
            "version": review.version,
            "worksheet_hash": review.worksheet_hash,
            "particulars_hash": review.particulars_hash,
            "warnings": " ".join(caution.code for caution in review.cautions),
        }

    def was_for(self, review: Review) -> bool:
        """Whether what was sent back is what the page would show now."""
        return all((self[name].data or "") == str(value) for name, value in self.shown(review).items())

    def clean(self) -> None:
        decision, comment = self.cleaned_data.get("decision"), self.cleaned_data.get("comment")
        if decision == RETURN and comment == "":
            self.add_error("comment", _("Say what must be put right."))
        if decision != RETURN and comment:
            self.add_error("comment", _("Choose “Return”, or empty this comment."))


class RunForm(PasswordForm):
    """One password, and one tick for each kind of warning, for all the `rows`."""

    acknowledged = forms.Field(widget=forms.CheckboxSelectMultiple, required=False)

    def __init__(self, data: Any = None, *, rows: Mapping[Session, DecisionForm], **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.rows = rows
        self.fields["password"].required = any(row["decision"].data == APPROVE for row in rows.values())

    def clean(self) -> None:
        if [row for row in self.rows.values() if not row.is_valid()]:
            raise forms.ValidationError(_("See the marked rows."))
        if not (self._decided(APPROVE) or self._decided(RETURN)):
            raise forms.ValidationError(_("Choose at least one instrument to approve or to return."))
        shown = {code for values in self._decided(APPROVE).values() for code in values["warnings"].split()}
        if shown - set(self.cleaned_data["acknowledged"]):
            self.add_error("acknowledged", _("Acknowledge each warning, or return the session."))

    def approved(self) -> dict[Session, Seen]:
        ticked = self.cleaned_data["acknowledged"]
        return {
            session: Seen(values["version"], values["worksheet_hash"], ticked, values["particulars_hash"])
            for session, values in self._decided(APPROVE).items()
        }

    def returned(self) -> dict[Session, str]:
        return {session: values["comment"] for session, values in self._decided(RETURN).items()}

    def _decided(self, decision: str) -> dict[Session, dict[str, Any]]:
        rows = {session: row.cleaned_data for session, row in self.rows.items()}
        return {session: values for session, values in rows.items() if values["decision"] == decision}
