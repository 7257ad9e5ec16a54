"""An entry is stored only if a worksheet can hold it."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from instruments.standards.models import Calibration, Source
from labcal.lab.service import refuse


def require_calibration(calibration: Calibration) -> None:
    if bool(calibration.points) == bool(calibration.curve):
        refuse(_("Give either the certificate's points or its coefficients."), "points")


def require_survey(source: Source, points: Sequence[Mapping[str, Any]]) -> None:
    if not points:
        refuse(_("A survey needs at least one temperature."), "points")
