from django.utils.translation import gettext_lazy as _

from instruments.standards.models import ScopeRange
from labcal.lab import clock
from labcal.lab.ui.forms import DateField, Form, ModelForm


class ScopeForm(ModelForm):
    groups = [
        (
            _("The range and its CMC"),
            ["range_from", "range_to", "range_unit", "expanded", "per_degree", "unit"],
        ),
        (_("What it applies to. Left empty, to all"), ["procedure", "sensor", "function"]),
        (_("Validity"), ["valid_from", "valid_to", "note"]),
    ]

    class Meta(ModelForm.Meta):
        model = ScopeRange
        fields = [
            *("range_from", "range_to", "range_unit", "expanded", "per_degree", "unit"),
            *("procedure", "sensor", "function", "valid_from", "valid_to", "note"),
        ]
        labels = {"procedure": _("Kind of calibration")}
        help_texts = {
            "expanded": _("The smallest expanded uncertainty that may be reported."),
            "per_degree": _("Only for a CMC that grows with the size of the nominal."),
        }


class EndForm(Form):
    valid_to = DateField(label=_("Last day"), initial=clock.today)
