"""The budget service: a pure function from a worksheet to a result. No Django, no I/O."""

from labcal.metrology.adoption import NotAdoptable, next_calibration
from labcal.metrology.evaluation import evaluate, worksheet_schema
from labcal.metrology.registry import PROCEDURES
from labcal.metrology.result import Result
from labcal.metrology.versions import LATEST_VERSION
from labcal.metrology.worksheet.errors import MalformedWorksheet
from labcal.metrology.worksheet.loading import load_worksheet

__all__ = [
    "LATEST_VERSION",
    "PROCEDURES",
    "MalformedWorksheet",
    "NotAdoptable",
    "Result",
    "evaluate",
    "load_worksheet",
    "next_calibration",
    "worksheet_schema",
]
