from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from instruments.sessions.forms.conditions import monitor_field
from instruments.sessions.forms.setup import note_field
from instruments.sessions.models import Conditions, Session
from instruments.sessions.models.sessions import NOTES
from instruments.sessions.readiness import Gap
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.setup import set_up
from labcal.lab.models import User
from labcal.lab.service import writing
from labcal.lab.ui.forms import Form


class FinishForm(Form):
    """The few values that a session still lacks, to be filled in without leaving the grid."""

    def __init__(self, *args: Any, session: Session, gaps: Iterable[Gap], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.session, procedure = session, session.procedure
        declared = {field.key: field for field in (*procedure.setup, *procedure.conditions)}
        asked = [gap for gap in gaps if gap.field]
        several = len({gap.conditions for gap in asked} - {None}) > 1
        self.gaps = {}
        # What a plan brought for the room is shown too, so that it is not printed unread.
        asked += [
            Gap("", field=field.key, conditions=conditions)
            for conditions in dict.fromkeys(gap.conditions for gap in asked if gap.conditions)
            for field in procedure.conditions
            if field.carried and field.key in conditions.values
        ]
        for gap in asked:
            if gap.field in declared:
                field = declared[gap.field].form_field(session.unit)
            else:
                field = monitor_field() if gap.field == "monitor" else note_field(gap.field)
            if several and gap.conditions:
                field.label = f"{field.label} · {gap.conditions}"
            field.initial = gap.conditions.values.get(gap.field) if gap.conditions else None
            name = f"{gap.field}-{gap.conditions.pk}" if gap.conditions else gap.field
            self.fields[name], self.gaps[name] = field, gap

    def save(self, actor: User) -> None:
        changes: dict[Conditions | None, dict[str, Any]] = defaultdict(lambda: {"values": {}})
        for name, gap in self.gaps.items():
            if (value := self.cleaned_data[name]) not in (None, ""):
                own = changes[gap.conditions]
                (own if gap.field in (*NOTES, "monitor") else own["values"])[gap.field] = value
        with writing():
            for conditions, given in changes.items():
                if conditions:
                    save_conditions(actor=actor, session=self.session, conditions=conditions, **given)
                else:
                    set_up(actor=actor, session=self.session, **given)
