"""A term of a list: what may be typed for it, and the worksheet's term that it gives at a point."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django import forms
from django.utils.translation import gettext_lazy as _

from labcal.lab.ui.forms import Form, NumberField
from labcal.metrology.worksheet.data import JsonObject

Term = Mapping[str, str]
FORMS = {
    "readings": _("Repeated readings"),
    "expanded": _("U, with its k"),
    "u": _("Standard uncertainty"),
    "rectangular": _("Half-width, rectangular"),
    "triangular": _("Half-width, triangular"),
    "u-shaped": _("Half-width, U-shaped"),
    "resolution": _("Resolution"),
}
HALF_WIDTHS = ("rectangular", "triangular", "u-shaped")
SIZE_NAMES = {
    "expanded": "U",
    "u": "u",
    "resolution": _("resolution"),
    **dict.fromkeys(HALF_WIDTHS, _("half-width")),
}
AT_THE_BENCH = {"": _("Nothing"), "estimate": _("Its estimate"), "size": _("Its size"), "both": _("Both")}


class TermForm(Form):
    """The page and the API check a term with this same form."""

    name = forms.CharField(label=_("Term"), max_length=100)
    note = forms.CharField(label=_("Where it comes from"), max_length=300, required=False)
    form = forms.ChoiceField(label=_("Given as"), choices={"": "—", **FORMS})
    size = NumberField(label=_("Size"), minimum=0, required=False)
    per_nominal = NumberField(label=_("Plus, times |nominal|"), minimum=0, required=False)
    k = NumberField(label="k", minimum=1, required=False)
    estimate = NumberField(label=_("Estimate"), required=False)
    unit = forms.CharField(label=_("Unit"), max_length=20, required=False)
    sensitivity = NumberField(label=_("Sensitivity c"), required=False)
    dof = NumberField(label="ν", minimum=0.5, required=False)
    typed = forms.ChoiceField(label=_("Typed at each point"), choices=AT_THE_BENCH, required=False)

    def clean(self) -> JsonObject:
        term = {key: value for key, value in self.cleaned_data.items() if value}
        if not self.errors:
            for key, message in _faults(term).items():
                self.add_error(key, message)
        return {key: value for key, value in term.items() if key not in self.errors}


def _faults(term: Term) -> JsonObject:
    asked = asked_at_the_bench(term)
    faults: JsonObject = {}
    if term["form"] == "readings":
        unused = [key for key in ("size", "per_nominal", "k", "estimate", "dof", "typed") if key in term]
        faults |= dict.fromkeys(unused, _("The readings give this."))
    else:
        if ("k" in term) != (term["form"] == "expanded"):
            faults["k"] = _("Only U has a k.") if "k" in term else _("U needs its k.")
        elif Decimal(term.get("k", 1)) > 1000:
            faults["k"] = _("Enter %(maximum)s or less.") % {"maximum": 1000}
        fixed = {"size": ("size", "per_nominal"), "estimate": ("estimate",)}
        faults |= {
            key: _("It is typed at each point.") for part in asked for key in fixed[part] if key in term
        }
        if "size" not in asked and "size" not in term and "per_nominal" not in term:
            faults["size"] = _("Give it, or have it typed at each point.")
    if Decimal(term.get("sensitivity", 1)) == 0:
        faults["sensitivity"] = _("0 would leave the term out.")
    return faults


def asked_at_the_bench(term: Term) -> tuple[str, ...]:
    """Any of "readings", "estimate" and "size"."""
    if term["form"] == "readings":
        return ("readings",)
    typed = term.get("typed")
    return ("estimate", "size") if typed == "both" else (typed,) if typed else ()


def unit_of(term: Term, result_unit: str) -> str:
    return term.get("unit") or (result_unit if abs(Decimal(term.get("sensitivity", 1))) == 1 else "")


def in_worksheet(term: Term, nominal: Decimal, typed: Mapping[str, Sequence[str]]) -> JsonObject:
    """`typed` holds what the bench asks for. Until that is there, the term is one that lacks its readings."""
    stated: JsonObject = {key: term[key] for key in ("name", "note", "unit", "sensitivity") if key in term}
    if term["form"] == "readings" or not all(typed.values()):
        return stated | {"readings": list(typed.get("readings", ()))}
    stated |= {key: term[key] for key in ("estimate", "k", "dof") if key in term}
    if "estimate" in typed:
        stated["estimate"] = typed["estimate"][0]
    if "size" in typed:
        size = typed["size"][0]
    else:
        size = f"{Decimal(term.get('size', 0)) + Decimal(term.get('per_nominal', 0)) * abs(nominal):f}"
    if term["form"] in HALF_WIDTHS:
        return stated | {"half_width": size, "distribution": term["form"]}
    return stated | {term["form"]: size}
