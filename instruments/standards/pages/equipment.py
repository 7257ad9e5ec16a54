"""What the pages of standards and sources have in common: each describes a piece of equipment too."""

from typing import Any

import django_filters
from django.db import models
from django.forms import model_to_dict
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment
from labcal.lab import audit
from labcal.lab.ui.forms import ModelForm, NumberField
from labcal.lab.ui.lists import retired_filter
from labcal.lab.ui.views import DetailPage, EditPage

IDENTITY = ["description", "maker", "model", "serial_number", "asset_number"]


class EquipmentForm(ModelForm):
    """Subclasses declare the fields of the standard or the source beside these."""

    class Meta(ModelForm.Meta):
        model = Equipment
        fields = [*IDENTITY, "range_from", "range_to", "notes", "retired"]
        labels = {"range_from": _("Range from (°C)"), "range_to": _("Range to (°C)")}
        help_texts: dict[str, Any] = {"notes": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, unit in {"range_from": "°C", "range_to": "°C", "diameter": "mm", "bore": "mm"}.items():
            if isinstance(field := self.fields.get(name), NumberField):
                field.unit = unit


class EquipmentFilter(django_filters.FilterSet):
    equipment__retired = retired_filter()


class EquipmentPage(DetailPage):
    def events(self) -> models.QuerySet:
        return audit.history(self.object) | audit.history(self.object.equipment)


class EquipmentEditPage(EditPage):
    """With `?equipment=`, adds a second role to equipment that the laboratory has entered already."""

    def equipment(self) -> Equipment | None:
        return self.object.equipment if self.object else self.asked_for("equipment", Equipment)

    def versioned(self) -> Any:
        return max(self.object, self.object.equipment, key=audit.version)

    def form_arguments(self) -> dict[str, Any]:
        equipment = self.equipment()
        return {
            "instance": equipment and Equipment.objects.get(pk=equipment.pk),
            "initial": model_to_dict(self.object) if self.object else {},
        }
