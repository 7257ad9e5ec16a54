"""What the pages of standards and sources have in common: each describes a piece of equipment too."""

from typing import Any

import django_filters
from django.db import models
from django.forms import model_to_dict

from instruments.register.models import Equipment
from labcal.lab import audit
from labcal.lab.ui.lists import retired_filter
from labcal.lab.ui.views import DetailPage, EditPage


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

    def form_arguments(self) -> dict[str, object]:
        equipment = self.equipment()
        return {
            "instance": equipment and Equipment.objects.get(pk=equipment.pk),
            "initial": model_to_dict(self.object) if self.object else {},
        }
