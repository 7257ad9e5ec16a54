from functools import cached_property
from typing import Any

import django_filters
from django.forms import fields_for_model
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.standards import selectors, states
from instruments.standards.models import Standard, StandardFunction
from instruments.standards.models.standards import RADIATION_FIGURES, THERMOCOUPLE_FIGURES
from instruments.standards.pages import equipment
from instruments.standards.pages.entries import TableField, read_into
from instruments.standards.pages.function_history import function_context
from instruments.standards.reading.certificates import as_text, read_drift_ranges
from instruments.standards.services.standards import save_function, save_standard
from labcal.lab.ui.forms import Form
from labcal.lab.ui.lists import Column, ListPage
from labcal.lab.ui.views import EditPage, FormPage, Link
from labcal.metrology.sensors.thermocouples import LETTERS

MEASURES = ["name", "unit", "resolution", "sensitivity"]
DRIFT = ["drift_specification", "correction_limit", "drift_ranges"]
CHECKS = ["check_limit", "check_interval_days"]
FIGURES = [*RADIATION_FIGURES, *THERMOCOUPLE_FIGURES]
FUNCTION_GROUPS = [
    (_("What it measures. Every number below is in this unit"), [*MEASURES, *FIGURES]),
    (_("Drift"), DRIFT),
    (_("Intermediate checks"), CHECKS),
]
RANGE_HEADINGS = {"range": "Range", "ppm_of_reading": "ppm of reading", "ppm_of_range": "ppm of range"}


class StandardFilter(equipment.EquipmentFilter):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Standard.Kind.choices, empty_label=_("All"))


class StandardsPage(ListPage):
    model = Standard
    title = _("Standards")
    filterset_class = StandardFilter
    ordering = ("equipment__retired", "equipment__description", "pk")
    select_related = ("equipment",)
    prefetch_related = selectors.HISTORY
    search_related = ("equipment",)
    empty = _("No standards yet. Add your reference thermometer, then enter its certificate.")
    columns = [
        Column(_("Standard"), "equipment.description"),
        Column(_("Kind"), "get_kind_display"),
        Column(_("Model"), lambda row: f"{row.equipment.maker} {row.equipment.model}".strip()),
        Column(_("Serial number"), "equipment.serial_number"),
        Column(_("Asset number"), "equipment.asset_number"),
        Column(_("Calibrated"), "equipment.last_calibrated_on"),
        Column(_("Due"), states.standard_due),
        Column(_("State"), states.standard_state),
    ]

    def actions(self) -> list[Link]:
        return [Link(_("Add a standard"), reverse("standards:standard-add"), primary=True)]


class StandardPage(equipment.EquipmentPage):
    model = Standard
    template_name = "standards/standard.html"

    def queryset(self) -> Any:
        return super().queryset().select_related("equipment").prefetch_related(*selectors.HISTORY)

    @cached_property
    def function(self) -> StandardFunction:
        functions = sorted(self.object.functions.all(), key=lambda each: each.retired)
        asked = self.asked_for("function", StandardFunction) or functions[0]
        if asked not in functions:
            raise Http404
        return functions[functions.index(asked)]

    def actions(self) -> list[Link]:
        return [
            Link(_("Edit"), reverse("standards:standard-edit", args=[self.object.pk])),
            Link(_("Add a function"), reverse("standards:function-add", args=[self.object.pk])),
            Link(_("Record a check"), reverse("standards:check-add", args=[self.function.pk])),
            Link(
                _("Enter a calibration"), reverse("standards:calibration-add", args=[self.function.pk]), True
            ),
        ]

    def context(self) -> dict[str, Any]:
        shown = {"state": states.standard_state(self.object), "failed": selectors.failed_checks(self.object)}
        return shown if self.request.GET.get("tab") == "history" else shown | function_context(self.function)


class FunctionFields(Form):
    drift_ranges = TableField(
        label=_("Or the drift specification by ranges"),
        example="Range\tppm of reading\tppm of range\n200\t7\t0.25\n2000\t14\t0.25",
        rows=3,
        required=False,
        help_text=_("A multimeter's or a simulator's, pasted from its data sheet."),
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        unit = self.cleaned_data.get("unit", "°C")
        return self.cleaned_data | {
            "drift_ranges": read_into(self, "drift_ranges", read_drift_ranges, unit=unit)
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for_model(StandardFunction, [*MEASURES, *FIGURES, *DRIFT[:2], *CHECKS])
        self.fields["sensitivity"].widget.attrs["data-shown-for"] = "unit=Ω,mV"


class FunctionForm(FunctionFields):
    groups = [*FUNCTION_GROUPS, (_("Use"), ["retired"])]

    def __init__(self, *args: Any, function: StandardFunction | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in set(FIGURES) - {*function.own_figures, *function.stray_figures} if function else ():
            del self.fields[name]
        if self.initial:
            self.fields |= fields_for_model(StandardFunction, ["retired"])


class StandardForm(equipment.EquipmentForm):
    groups = [
        (_("Identity"), ["kind", "fixed_point", *equipment.IDENTITY, "sensor", "interval_months"]),
        (_("For its own calibration here"), ["diameter", "range_from", "range_to"]),
        (_("Other"), ["notes", "retired"]),
    ]

    class Meta(equipment.EquipmentForm.Meta):
        fields = [*equipment.EquipmentForm.Meta.fields, "sensor", "diameter", "interval_months"]
        help_texts = {
            "notes": "",
            "interval_months": _("For an in-house calibration. Left empty, 12."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for_model(Standard, ["kind", "fixed_point"])
        self.fields["fixed_point"].widget.attrs["data-shown-for"] = "kind=fixed-point-cell"


class NewStandardForm(FunctionFields, StandardForm):
    groups = [StandardForm.groups[0], *FUNCTION_GROUPS, *StandardForm.groups[1:]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["drift_ranges"].widget.attrs["data-shown-for"] = (
            "kind=readout,multimeter,bridge,simulator"
        )
        letters = ",".join((*LETTERS, *(letter.lower() for letter in LETTERS)))
        for name in FIGURES:
            self.fields[name].widget.attrs["data-shown-for"] = (
                "kind=radiation-thermometer"
                if name in RADIATION_FIGURES
                else f"kind=thermometer;sensor={letters}"
            )


class StandardAddPage(equipment.EquipmentEditPage):
    model = Standard
    title = _("Add a standard")
    intro = _(
        "A multimeter or a monitor has several functions: give the first here, and add the others after."
    )
    template_name = "standards/form.html"
    form_class = NewStandardForm
    done = _("Saved. Now enter its calibration.")

    def perform(self, form: Any) -> Standard:
        values = dict(form.cleaned_data)
        function = {name: values.pop(name) for name in (*MEASURES, *FIGURES, *DRIFT, *CHECKS)}
        if function["unit"] == "°C" and function["resolution"]:
            values["resolution"] = function["resolution"]
        return save_standard(actor=self.user, equipment=self.equipment(), functions=[function], **values)


class StandardEditPage(equipment.EquipmentEditPage):
    model = Standard
    form_class = StandardForm

    def perform(self, form: Any) -> Standard:
        return save_standard(actor=self.user, standard=self.object, **form.cleaned_data)


class FunctionAddPage(FormPage):
    model = Standard
    template_name = "standards/form.html"
    form_class = FunctionForm

    def get_title(self) -> str:
        return _("Add a function to %(name)s") % {"name": self.object}

    def form_arguments(self) -> dict[str, Any]:
        return {"function": StandardFunction(standard=self.object)}

    def perform(self, form: Any) -> StandardFunction:
        return save_function(actor=self.user, standard=self.object, **form.cleaned_data)


class FunctionEditPage(EditPage):
    model = StandardFunction
    template_name = "standards/form.html"
    form_class = FunctionForm
    intro = _("The resolution and the drift specification enter every budget that is not yet approved.")

    def form_arguments(self) -> dict[str, Any]:
        initial = {
            name: getattr(self.object, name) for name in (*MEASURES, *FIGURES, *DRIFT, *CHECKS, "retired")
        }
        initial["drift_ranges"] = as_text(self.object.drift_ranges, RANGE_HEADINGS)
        return {"initial": initial, "function": self.object}

    def perform(self, form: Any) -> StandardFunction:
        return save_function(actor=self.user, function=self.object, **form.cleaned_data)
