"""The choices that settle a file which can be read in two ways."""

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.importing.readings.choices import DECIMAL_MARKS

ENCODINGS = {
    "": _("Find out"),
    "utf-8": "UTF-8",
    "cp1252": _("Western (Windows)"),
    "mac-roman": _("Western (Mac)"),
    "cp850": _("Western (DOS)"),
    "cp1250": _("Central European"),
    "cp874": _("Thai"),
    "cp949": _("Korean"),
    "cp1258": _("Vietnamese"),
    "cp932": _("Japanese"),
    "gb18030": _("Chinese"),
    "cp1251": _("Cyrillic"),
}


def encoding_field() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Encoding"), required=False, choices=ENCODINGS)


def decimal_mark_field() -> forms.ChoiceField:
    choices = {"": _("Find out")} | DECIMAL_MARKS
    return forms.ChoiceField(label=_("Decimal mark"), required=False, choices=choices)
