"""What the register of sources calls for a survey that is entered as raw readings."""

from collections.abc import Mapping, Sequence
from datetime import date

from labcal.metrology import Result, evaluate


def evaluate_readings(points: Sequence[Mapping[str, object]], on: date) -> Result:
    return evaluate({"format": 1, "procedure": "source-survey", "date": on.isoformat(), "points": points})
