"""The procedures. Each is a module with its worksheet's model, `Sheet`, and `evaluate(sheet, only)`."""

from collections.abc import Collection
from importlib import import_module
from typing import Any, Protocol, cast

from labcal.metrology.result import Result
from labcal.metrology.worksheet.sheets import Worksheet

# A procedure's module is imported when it is first asked for, so that the command starts quickly.
PROCEDURES = {
    "thermometer-comparison": "thermometer",
    "calibrator": "calibrator",
    "blackbody-verification": "blackbody",
    "budget": "budget",
    "source-survey": "survey",
    "sprt-fixed-point": "sprt",
    "sensor-comparison": "sensor",
    "radiation-thermometer": "radiation",
}


class Procedure(Protocol):
    Sheet: type[Worksheet[Any]]

    def evaluate(self, sheet: Any, only: Collection[int] | None) -> Result: ...


def procedure(name: str) -> Procedure:
    return cast(Procedure, import_module(f"{__name__}.{PROCEDURES[name]}"))
