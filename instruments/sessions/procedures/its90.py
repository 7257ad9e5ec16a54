"""Fields that the procedures which yield a curve share."""

from collections.abc import Mapping
from typing import Any

from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from instruments.sessions.fields import Choice, Number
from instruments.standards.curves import subrange_choices, subrange_words
from labcal.metrology.curves.subranges import SUBRANGES
from labcal.metrology.worksheet.data import WorksheetData

CURVE = _("Curve")
NO_SUBRANGE = _("Choose the ITS-90 sub-range in the set-up.")
TABLE_STEP = Choice(
    "table_step",
    _("Step of the certificate's table"),
    choices={step: f"{step} °C" for step in (1, 2, 5, 10, 20, 50, 100)},
    default=10,
    help=_("Left empty, no table is printed. One can be downloaded later at any step."),
    group=CURVE,
)


def subrange_fields(**options: Any) -> list[Choice]:
    sides = {
        "low_subrange": (_("Sub-range below the water point"), True),
        "high_subrange": (_("Sub-range above the water point"), False),
    }
    return [
        Choice(
            key,
            label,
            choices={n: lazy(subrange_words, str)(SUBRANGES[n]) for n in subrange_choices(low=low)},
            printed=True,
            group=CURVE,
            **options,
        )
        for key, (label, low) in sides.items()
    ]


def current_field(**options: Any) -> Number:
    return Number(
        "current_ma", _("Measuring current"), to="instrument.current_ma", unit="mA", positive=True, **options
    )


def chosen_subranges(setup: Mapping[str, Any]) -> list[int]:
    return [setup[key] for key in ("low_subrange", "high_subrange") if key in setup]


def put_subrange(worksheet: WorksheetData, setup: Mapping[str, Any]) -> None:
    if numbers := chosen_subranges(setup):
        worksheet["instrument"]["subrange"] = numbers[0] if len(numbers) == 1 else numbers
