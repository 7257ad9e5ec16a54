from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment
from labcal.lab.ui.forms import ModelForm, NumberField

IDENTITY = ["description", "maker", "model", "serial_number", "asset_number"]


class EquipmentForm(ModelForm):
    """Subclasses declare the fields of the standard or the source beside these."""

    class Meta(ModelForm.Meta):
        model = Equipment
        fields = [*IDENTITY, "range_from", "range_to", "notes", "retired"]
        labels = {"range_from": _("Range from (°C)"), "range_to": _("Range to (°C)")}
        help_texts: dict[str, object] = {"notes": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, unit in {"range_from": "°C", "range_to": "°C", "diameter": "mm", "bore": "mm"}.items():
            if isinstance(field := self.fields.get(name), NumberField):
                field.unit = unit
